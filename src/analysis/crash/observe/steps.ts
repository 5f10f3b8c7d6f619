import { countUpTo } from '../../../support/columns.js';
import { groupBy } from '../../../support/group-by.js';
import { AtomFlag } from '../atoms.js';
import type { Call } from '../calls.js';
import type { History } from '../history.js';

/** A call that a crash must leave done or not done. */
export interface AtomicCall extends Call {
  /** Its first store, or a helper's during it; Infinity if there is none. Before that it can have no effect. */
  storesAt: number;
}

/** The outermost of the named calls, and the outermost calls that hold none of them. */
function outermost(all: readonly Call[], named: ReadonlySet<Call>): Call[] {
  const chosen = new Set<Call>();
  for (const calls of groupBy(all, (call) => call.thread).values()) {
    let [outer, coveredUntil] = [calls[0], -1];
    for (const call of calls) {
      if (call.depth === 0) outer = call;
      if (call.depth === 0) chosen.add(call);
      if (!named.has(call) || call.beginAt < coveredUntil) continue;
      chosen.delete(outer);
      chosen.add(call);
      coveredUntil = call.endAt;
    }
  }
  return all.filter((call) => chosen.has(call));
}

/** The operations whose effects are compared. No two of one thread overlap. */
export class AtomicCalls {
  /** In the order in which they began, as are `calls`. */
  readonly all: AtomicCall[];
  readonly calls: Call[];
  readonly overlap: boolean;
  /** Whether stores that the recording skipped show during a step, as those of another thread can. */
  readonly meetSkipped: boolean = false;
  /** How many atoms were stored while no operation was open. */
  readonly outside: number = 0;
  private readonly byThread = new Map<number, { steps: AtomicCall[]; begins: number[] }>();
  private readonly begins: number[];
  private readonly ends: Float64Array;
  /** The latest end among each step and those before it. */
  private readonly reach: number[] = [];

  constructor(
    private readonly history: History,
    named: readonly Call[],
  ) {
    const { atoms, calls } = history;
    this.calls = outermost(calls.all, new Set(named));
    this.all = this.calls.map((call) => ({ ...call, storesAt: Infinity }));
    this.begins = this.all.map(({ beginAt }) => beginAt);
    this.ends = Float64Array.from(this.all, ({ endAt }) => endAt).sort();
    for (const { endAt } of this.all) this.reach.push(Math.max(endAt, this.reach.at(-1) ?? -1));
    this.overlap = this.all.some(({ beginAt }, index) => beginAt < this.reach[index - 1]);
    for (const [thread, steps] of groupBy(this.all, (step) => step.thread)) {
      this.byThread.set(thread, { steps, begins: steps.map(({ beginAt }) => beginAt) });
    }
    for (let atom = 0, helped = 0; atom < atoms.length; atom++) {
      const [thread, event] = [atoms.thread[atom], atoms.event[atom]];
      const step = this.of(thread, event);
      const isDuring = step !== undefined || this.reach[countUpTo(this.begins, event) - 1] >= event;
      if (!isDuring) this.outside++;
      if (this.isSkipped(atom)) {
        this.meetSkipped ||= isDuring;
        continue;
      }
      if (step) step.storesAt = Math.min(step.storesAt, event);
      for (; this.isHelper(thread) && this.begins[helped] <= event; helped++) {
        const begun = this.all[helped];
        if (event <= begun.endAt) begun.storesAt = Math.min(begun.storesAt, event);
      }
    }
  }

  /** The step that a thread is in at an event. */
  of(thread: number, event: number): AtomicCall | undefined {
    const own = this.byThread.get(thread);
    const step = own?.steps[countUpTo(own.begins, event) - 1];
    return step && event <= step.endAt ? step : undefined;
  }

  /** In a recorded window, what was written unseen is the work of skipped code, whichever thread shows it. */
  isSkipped(atom: number): boolean {
    const { atoms, trace } = this.history;
    return (atoms.flags[atom] & AtomFlag.Unseen) !== 0 && trace.info.provenance.window !== undefined;
  }

  /** A thread with no operation of its own may do the work of other threads' operations. */
  isHelper(thread: number): boolean {
    return !this.byThread.has(thread);
  }

  /** Those that may or may not have taken effect just after an event, in the order in which they began. */
  openAt(event: number): AtomicCall[] {
    const open: AtomicCall[] = [];
    for (let index = countUpTo(this.begins, event) - 1; index >= 0 && this.reach[index] > event; index--) {
      const step = this.all[index];
      if (step.storesAt <= event && event < step.endAt) open.push(step);
    }
    return open.reverse();
  }

  /** The latest end up to an event, or -1. */
  lastEnd(event: number): number {
    return this.ends[countUpTo(this.ends, event) - 1] ?? -1;
  }
}
