import { breathe } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { shortNumber } from '../../support/numbers.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace } from '../../trace/trace.js';

/** A report holds several replays and analyses at once, so it takes less than the commands that make one each. */
const REPORT_LIMITS = {
  'distinct operations': 50_000,
  threads: 50_000,
  'call stacks': 500_000,
  'allocations and mappings live at once': 2_000_000,
} as const;

const TAKES = new Set([Kind.Alloc, Kind.PoolAlloc, Kind.Region]);
const GIVES_BACK = new Set([Kind.Free, Kind.PoolFree, Kind.Unmap]);

type Extent = Record<keyof typeof REPORT_LIMITS, number>;

/** What a replay spends on a thread and on a distinct operation, counted in the events that take as long. */
const [EVENTS_A_THREAD, EVENTS_AN_OPERATION] = [5000, 300];

export interface WeighedTrace {
  trace: Trace;
  /** Of one replay, in events. A report decides by it how many replays it makes unasked. */
  work: number;
}

function refuseBeyond(name: string, extent: Extent): void {
  const [what, most] = Object.entries(REPORT_LIMITS).find(([key, limit]) => extent[key as keyof Extent] > limit) ?? [];
  if (most === undefined) return;
  throw new InputError(
    `${name} has more than the ${shortNumber(most)} ${what} that a report takes; ` +
      'record less of the program, or use count, replay and check',
  );
}

/** Reads a trace once, cheaply, and refuses it as soon as it passes a limit. */
export async function weighTrace(trace: Trace): Promise<WeighedTrace> {
  const [operations, threads] = [new Set<number>(), new Set<number>()];
  let [events, live, mostLive, lastThread] = [0, 0, 0, -1];
  for await (const { length, kind, label, thread } of trace.batches({ values: false })) {
    for (let row = 0; row < length; row++) {
      if (thread[row] !== lastThread) {
        lastThread = thread[row];
        threads.add(lastThread);
      }
      if (kind[row] <= Kind.Msync) continue;
      if (kind[row] === Kind.Begin) operations.add(label[row]);
      else if (TAKES.has(kind[row])) mostLive = Math.max(mostLive, ++live);
      else if (GIVES_BACK.has(kind[row])) live = Math.max(0, live - 1);
    }
    refuseBeyond(trace.name, {
      'distinct operations': operations.size,
      threads: threads.size,
      'call stacks': trace.sites.strings.length - 1,
      'allocations and mappings live at once': mostLive,
    });
    events += length;
    await breathe();
  }
  return { trace, work: events + EVENTS_A_THREAD * threads.size + EVENTS_AN_OPERATION * operations.size };
}
