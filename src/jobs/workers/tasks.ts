import { existsSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { openTrace } from '../../formats/open.js';
import type { NamedValues } from '../../results/store/records.js';
import { scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { type Trace, withProgress } from '../../trace/trace.js';
import type { Workload } from '../../workloads/kit/workload.js';
import { type Measured, type MissingRuns, measureTrace } from '../measure-trace.js';
import type { TraceSource } from './source.js';

// The exports are the tasks that worker threads run.

export interface Opened {
  /** Changes when the file behind the trace does. */
  stamp: string;
  /** Where the trace says how many it has. */
  events?: number;
}

export interface HashTask {
  source: TraceSource;
  stamp: string;
}

export interface ReplayTask extends HashTask {
  order: MissingRuns;
  /** One number, in shared memory: the events read so far. */
  eventsRead?: Float64Array;
}

const workloads = new Map<string, { workload: Workload; stamp: string }>();

function stampOf(path: string): string {
  if (!existsSync(path)) return '';
  const { size, mtimeMs } = statSync(path);
  return `${size} ${mtimeMs}`;
}

interface OpenTrace {
  trace: Trace;
  stamp: string;
}

async function openWorkload(given: string, folder: string, params: NamedValues): Promise<OpenTrace> {
  const { loadWorkload } = await import('../../workloads/load.js');
  const { traceWorkload } = await import('../../workloads/kit/trace-workload.js');
  const isModule = /[\\/]|\.\w+$/.test(given);
  const name = isModule ? resolve(folder, given) : given;
  const loaded = workloads.get(name) ?? { stamp: isModule ? stampOf(name) : '', workload: await loadWorkload(name) };
  workloads.set(name, loaded);
  return { trace: traceWorkload(loaded.workload, params, { images: false }), stamp: loaded.stamp };
}

async function withTrace<T>({ input, name }: TraceSource, use: (opened: OpenTrace) => Promise<T> | T): Promise<T> {
  if ('workload' in input) return use(await openWorkload(input.workload, input.folder, input.params));
  if (existsSync(input.path) && statSync(input.path).isFIFO()) {
    throw new InputError(`${name} is a pipe, and a sweep reads a trace more than once; save it to a file`);
  }
  // A compressed trace is unpacked at each opening, and the copies would pile up until the sweep ends.
  const [scratch, outer] = [scratchFolder(), tmpdir()];
  process.env.TMPDIR = scratch.path;
  try {
    return await use({ trace: await openTrace(input.path, input.options), stamp: stampOf(input.path) });
  } finally {
    process.env.TMPDIR = outer;
    scratch.remove();
  }
}

/** Without the check, a result could be stored under the hash of another trace. */
function withSameTrace<T>(task: HashTask, use: (trace: Trace) => Promise<T>): Promise<T> {
  return withTrace(task.source, ({ trace, stamp }) => {
    if (stamp !== task.stamp) throw new InputError(`${task.source.name} changed while the sweep ran`);
    return use(trace);
  });
}

export function openTask(source: TraceSource): Promise<Opened> {
  return withTrace(source, ({ trace, stamp }) => ({ stamp, events: trace.info.events }));
}

/** For a workload, this runs it. */
export function hashTask(task: HashTask): Promise<string> {
  return withSameTrace(task, (trace) => trace.hash());
}

export function replayTask(task: ReplayTask): Promise<Measured> {
  const { source, order, eventsRead } = task;
  return withSameTrace(task, (trace) => {
    const watched = withProgress({ ...trace, name: source.name }, (events) => eventsRead?.fill(events));
    return measureTrace(watched, order);
  });
}
