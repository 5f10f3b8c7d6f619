import { defineWorkload, traceWorkload } from '../../src/workloads/kit/index.js';
import { allEvents } from '../support/harness.js';

/** A workload over one page of PM, from whatever parts a test cares about. */
export function workloadOf(parts) {
  return defineWorkload({
    name: 'test',
    description: '',
    setup: ({ pm }) => pm('data', 4096).base,
    recover() {},
    invariant() {},
    ...parts,
  });
}

/** The events of the threads, without regions and images. */
export async function threadEvents(workload, params, options) {
  const events = await allEvents(traceWorkload(workload, params, options));
  return events.filter(({ kind }) => kind !== 'region' && kind !== 'image');
}

/** Runs a trace to its end, and returns the run with a crash point after its last event. */
export async function runWhole(trace) {
  const calls = [];
  const depth = [];
  for (const { kind, thread, label } of await allEvents(trace)) {
    if (kind === 'begin') calls.push({ thread, label, outermost: !depth[thread] });
    depth[thread] = (depth[thread] ?? 0) + (kind === 'begin') - (kind === 'end');
  }
  const count = (name, thread) =>
    calls.filter((call) => (name ? call.label === name : call.outermost) && (thread ?? call.thread) === call.thread)
      .length;
  return { run: trace.execution(), end: { begun: count, finished: count, event: Infinity } };
}
