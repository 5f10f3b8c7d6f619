import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { openTrace } from '../../formats/open.js';
import type { Machine } from '../../machine/schema.js';
import { type Measured, measure } from '../../results/measure.js';
import { InputError } from '../../support/errors.js';
import { type Trace, withProgress } from '../../trace/trace.js';
import type { Workload } from '../../workloads/kit/workload.js';
import type { Source } from './points.js';

// The exports are the tasks that a sweep's worker threads run.

export interface Opened {
  /** Changes when the file behind the trace does. */
  stamp: string;
  /** Where the trace says how many it has. */
  events?: number;
}

export interface HashTask {
  source: Source;
  stamp: string;
}

export interface ReplayTask extends HashTask {
  hash: string;
  machines: Machine[];
  isCounted: boolean;
  /** One number, in shared memory: the events read so far. */
  eventsRead: Float64Array;
}

const workloads = new Map<string, { workload: Workload; stamp: string }>();

function stampOf(path: string): string {
  if (!existsSync(path)) return '';
  const { size, mtimeMs } = statSync(path);
  return `${size} ${mtimeMs}`;
}

async function open({ input }: Source): Promise<{ trace: Trace; stamp: string }> {
  if ('path' in input) return { trace: await openTrace(input.path, input.options), stamp: stampOf(input.path) };
  const { loadWorkload } = await import('../../workloads/load.js');
  const { traceWorkload } = await import('../../workloads/kit/trace-workload.js');
  const isModule = /[\\/]|\.\w+$/.test(input.workload);
  const name = isModule ? resolve(input.folder, input.workload) : input.workload;
  const loaded = workloads.get(name) ?? { stamp: isModule ? stampOf(name) : '', workload: await loadWorkload(name) };
  workloads.set(name, loaded);
  return { trace: traceWorkload(loaded.workload, input.params, { images: false }), stamp: loaded.stamp };
}

/** Otherwise a result could be stored under the hash of another trace. */
async function reopen({ source, stamp }: HashTask): Promise<Trace> {
  const opened = await open(source);
  if (opened.stamp !== stamp) throw new InputError(`${source.name} changed while the sweep ran`);
  return opened.trace;
}

export async function openTask(source: Source): Promise<Opened> {
  const { trace, stamp } = await open(source);
  return { stamp, events: trace.info.events };
}

/** For a workload, this runs it. */
export async function hashTask(task: HashTask): Promise<string> {
  return (await reopen(task)).hash();
}

export async function replayTask(task: ReplayTask): Promise<Measured> {
  const { source, hash, machines, isCounted, eventsRead } = task;
  const trace = withProgress({ ...(await reopen(task)), name: source.name }, (events) => eventsRead.fill(events));
  return measure(trace, hash, machines, isCounted);
}
