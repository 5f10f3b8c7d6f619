import { breathe } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { shortNumber } from '../../support/numbers.js';
import { sum } from '../../support/statistics.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace } from '../../trace/trace.js';

/**
 * The ways in which a trace can be wide. A report holds several replays and analyses at once, so it takes at most
 * `limit`. Each one beyond the `usual` number costs a replay about as much time or memory as so many `events`.
 */
const WIDTHS = {
  operations: { name: 'distinct operations', limit: 50_000, usual: 1000, events: 500 },
  threads: { name: 'threads', limit: 50_000, usual: 100, events: 10_000 },
  stacks: { name: 'call stacks', limit: 100_000, usual: 20_000, events: 1000 },
  live: { name: 'allocations and mappings live at once', limit: 2_000_000, usual: 100_000, events: 50 },
} as const;

const TAKES = new Set([Kind.Alloc, Kind.PoolAlloc, Kind.Region]);
const GIVES_BACK = new Set([Kind.Free, Kind.PoolFree, Kind.Unmap]);

type Width = keyof typeof WIDTHS;

export interface WeighedTrace {
  trace: Trace;
  /** Of one replay, in events. A report decides by it how many replays it makes unasked. */
  work: number;
}

/** What the trace's width adds to a replay, in events. Throws beyond a limit. */
function workOfWidth(trace: Trace, counts: Record<Width, number>): number {
  const works = (Object.keys(WIDTHS) as Width[]).map((width) => {
    const { name, limit, usual, events } = WIDTHS[width];
    if (counts[width] <= limit) return events * Math.max(0, counts[width] - usual);
    throw new InputError(
      `${trace.name} has more than a report's limit of ${shortNumber(limit)} ${name}; ` +
        'record less of the program, or use count, replay and check',
    );
  });
  return sum(works);
}

/** Reads a trace once, cheaply, and refuses it as soon as it passes a limit. */
export async function weighTrace(trace: Trace): Promise<WeighedTrace> {
  const [operations, threads] = [new Set<number>(), new Set<number>()];
  let [events, work, live, mostLive, lastThread] = [0, 0, 0, 0, -1];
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
    events += length;
    const stacks = trace.sites.strings.length - 1;
    work = events + workOfWidth(trace, { operations: operations.size, threads: threads.size, stacks, live: mostLive });
    await breathe();
  }
  return { trace, work };
}
