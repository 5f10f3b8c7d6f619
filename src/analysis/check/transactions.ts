import { RangeSet } from '../durability/range-set.js';
import { Occurrence } from './findings.js';

export interface Transaction {
  depth: number;
  ranges: RangeSet;
  /** Its outermost begin. */
  begin: Occurrence;
}

/** Each thread's transaction, and the places that it may change. Threads are known by their index. */
export class Transactions {
  readonly open: Transaction[] = [];
  readonly ignored = new RangeSet();
  /** What `countUncovered` found first. */
  firstUncovered = 0;
  private readonly byThread: (Transaction | undefined)[] = [];

  constructor(private readonly volatile: RangeSet) {}

  of(thread: number): Transaction | undefined {
    const transaction = thread < this.byThread.length ? this.byThread[thread] : undefined;
    return transaction && transaction.depth > 0 ? transaction : undefined;
  }

  begin(thread: number, at: Occurrence): void {
    const transaction = this.byThread[thread] ?? { depth: 0, ranges: new RangeSet(), begin: new Occurrence() };
    this.byThread[thread] = transaction;
    if (transaction.depth++ > 0) return;
    transaction.begin.copy(at);
    this.open.push(transaction);
  }

  end(thread: number): void {
    const transaction = this.of(thread);
    if (!transaction || --transaction.depth > 0) return;
    transaction.ranges.clear();
    this.open.splice(this.open.indexOf(transaction), 1);
  }

  /** Another open transaction's ranges, if they reach into [from, to). */
  rivalOf(transaction: Transaction, from: number, to: number): RangeSet | undefined {
    for (let index = 0; index < this.open.length; index++) {
      const other = this.open[index];
      if (other !== transaction && other.ranges.firstInside(from, to) < to) return other.ranges;
    }
    return undefined;
  }

  /** The bytes of [from, to) that are neither added to the transaction, nor ignored, nor volatile. */
  countUncovered({ ranges }: Transaction, from: number, to: number): number {
    let bytes = 0;
    for (let at = ranges.firstOutside(from, to); at < to; at = ranges.firstOutside(at, to)) {
      const next = this.volatile.firstOutside(this.ignored.firstOutside(at, to), to);
      if (next === at && bytes++ === 0) this.firstUncovered = at;
      at = Math.max(next, at + 1);
    }
    return bytes;
  }
}
