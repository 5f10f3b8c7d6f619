import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import type { Run } from '../../replay/run.js';
import { type GivenParams, traceWorkload, type Workload } from '../../workloads/kit/index.js';
import { loadWorkload } from '../../workloads/load.js';

export interface MeasureOptions {
  /** The share of the time that is warm-up. */
  warmUp?: number;
  /** The window ends when the `first` thread has done its last such operation, or only when the `last` has. */
  until?: 'first' | 'last';
  /** The operations that set the window; all unless given. */
  operations?: readonly string[];
}

/** A replay, with rates over its steady state. Several names count together. */
export interface WorkloadRun<State = unknown> {
  run: Run;
  state: State;
  counters: Record<string, number>;
  perSecond(...operations: string[]): number;
  meanNs(...operations: string[]): number;
}

interface Calls {
  thread: number;
  name: string;
  /** Start and end of each, in turn. */
  times: number[];
}

function steadyWindow(all: Calls[], { warmUp = 0.2, until = 'first', operations }: MeasureOptions): [number, number] {
  const ends = new Map<number, number>();
  let start = Infinity;
  for (const { thread, times } of all.filter(({ name }) => operations?.includes(name) ?? true)) {
    start = Math.min(start, times[0]);
    ends.set(thread, Math.max(ends.get(thread) ?? 0, times[times.length - 1]));
  }
  const end = Math[until === 'first' ? 'min' : 'max'](...ends.values());
  return [start + warmUp * (end - start), end];
}

/** Runs a workload through the ordinary engine, and times it while it is warm and all its threads are at work. */
export async function measure<State>(
  workload: Workload<State> | string,
  params: GivenParams,
  machine?: Machine | string,
  options: MeasureOptions = {},
): Promise<WorkloadRun<State>> {
  const loaded = typeof workload === 'string' ? ((await loadWorkload(workload)) as Workload<State>) : workload;
  const trace = traceWorkload(loaded, params, { images: false });
  const byThread: Calls[][] = [];
  const onOperation = (thread: number, label: number, fromNs: number, toNs: number): void => {
    byThread[thread] ??= [];
    byThread[thread][label] ??= { thread, name: trace.labels.get(label), times: [] };
    byThread[thread][label].times.push(fromNs, toNs);
  };
  const target = typeof machine === 'object' ? machine : await loadMachine(machine);
  const run = await replay(trace, target, { observer: { onOperation } });
  const all = byThread.flat();
  const [from, to] = steadyWindow(all, options);

  /** A call that straddles an end of the window counts in part. */
  function within(names: string[]): { calls: number; ns: number } {
    const chosen = all.filter(({ name }) => names.includes(name));
    if (chosen.length === 0) throw new Error(`${trace.name} has no operation ${names.join(' or ')}`);
    const sum = { calls: 0, ns: 0 };
    for (const { times } of chosen) {
      for (let index = 0; index < times.length; index += 2) {
        const [start, end] = [times[index], times[index + 1]];
        if (end < from || start > to) continue;
        const inside = Math.min(end, to) - Math.max(start, from);
        sum.calls += end > start ? inside / (end - start) : 1;
        sum.ns += inside;
      }
    }
    return sum;
  }

  const { state, counters } = trace.execution();
  return {
    run,
    state,
    counters,
    perSecond: (...names) => (1e9 * within(names).calls) / (to - from),
    meanNs: (...names) => within(names).ns / within(names).calls,
  };
}
