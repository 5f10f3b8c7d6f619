import { traceWorkload } from '../../src/workloads/kit/index.js';
import { txWorkload } from '../../src/workloads/tx/define.js';
import { load } from '../../src/workloads/tx/load.js';

/** Logs so small that they wrap, fill and are recycled within a few transactions. */
export const SMALL = { logSize: '8KiB', spare: '256KiB', fanout: 4 };

export const PISCES = [
  { system: 'pisces' },
  { system: 'pisces', flushDiff: false },
  { system: 'pisces', group: 3 },
  { system: 'pisces', group: 3, flushDiff: false },
  { system: 'pisces', group: 3, groupPersist: true, pfence: 'mfence' },
];
export const SNAPSHOT = [...PISCES, { system: 'mvcc' }];
export const SERIALISABLE = ['volatile', 'undo', 'redo', 'xu', 'dudetm', 'dudetm-ideal'].map((system) => ({ system }));
export const ALL = [...SERIALISABLE, ...SNAPSHOT];

export function named(variants) {
  return variants.map((variant) => [
    Object.entries(variant)
      .map((pair) => pair.join('='))
      .join(' '),
    variant,
  ]);
}

export function custom(build) {
  return txWorkload({ name: 'test', description: '', params: {} }, (params) => ({ loaded: load(params, build) }));
}

export async function runToEnd(workload, params) {
  const trace = traceWorkload(workload, params, { images: false });
  for await (const _ of trace.batches());
  return trace.execution();
}

/** What the benchmark's audit finds in the heap as the run left it. */
export function contentsAfter({ state: { system, benchmark }, heap }) {
  const reader = { load: (address) => heap.peek(address) };
  return benchmark.audit((object, field) =>
    heap.peek((system.reopen?.(reader, object) ?? system.heap + object + 8) + 8 * field),
  );
}
