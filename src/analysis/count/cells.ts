import { atLeast } from '../../support/columns.js';
import type { Pairs } from '../../trace/objects/pairs.js';
import { siteLine } from '../../trace/site-line.js';
import { StringTable, type Trace } from '../../trace/trace.js';
import type { SiteCounts, Totals } from './counts.js';
import { fillSums, SLOT_BITS, SLOTS, type TotalsReader } from './tally.js';

export function costliestFirst<T extends { totals: Totals }>(rows: T[]): T[] {
  const syncs = ({ totals }: T): number => (totals.flushes ?? 0) + (totals.fences ?? 0) + (totals.msync ?? 0);
  const stores = ({ totals }: T): number => (totals.store ?? 0) + (totals.ntstore ?? 0) + (totals.rmw ?? 0);
  return rows.sort(
    (a, b) => syncs(b) - syncs(a) || stores(b) - stores(a) || (b.totals.load ?? 0) - (a.totals.load ?? 0),
  );
}

/** Numbers the pairs of a user's line and a kind that occur, from 1. A key is a tracker's pair and a kind's slot. */
export class CellNumbers {
  private ofKey = new Int32Array(0);
  private readonly ofLineKey = new Map<number, number>();
  private readonly lineKeys: number[] = [0];
  private readonly lines = new StringTable();
  private readonly lineOfStack: string[] = [];

  constructor(
    private readonly trace: Trace,
    private readonly pairs: Pairs,
  ) {}

  get length(): number {
    return this.lineKeys.length;
  }

  of(key: number): number {
    return (key < this.ofKey.length && this.ofKey[key]) || this.add(key);
  }

  lineOf(stack: number): string {
    this.lineOfStack[stack] ??= siteLine(this.trace, stack);
    return this.lineOfStack[stack];
  }

  /** A row for each line, from pairs of a cell and a count. */
  rows(counts: Iterable<[number, number]>, read: TotalsReader): SiteCounts[] {
    const tallies = new Map<number, Float64Array>();
    for (const [cell, count] of counts) {
      if (count === 0) continue;
      const key = this.lineKeys[cell];
      const tally = tallies.get(key >> SLOT_BITS) ?? new Float64Array(SLOTS);
      tally[key & (SLOTS - 1)] += count;
      tallies.set(key >> SLOT_BITS, tally);
    }
    const rows = [...tallies].map(([line, tally]) => {
      fillSums(tally);
      return { site: this.lines.get(line), totals: read(tally) };
    });
    return costliestFirst(rows);
  }

  private add(key: number): number {
    const lineKey =
      (this.lines.intern(this.lineOf(this.pairs.siteOf(key >> SLOT_BITS))) << SLOT_BITS) | (key & (SLOTS - 1));
    const cell = this.ofLineKey.get(lineKey) ?? this.lineKeys.push(lineKey) - 1;
    this.ofLineKey.set(lineKey, cell);
    this.ofKey = atLeast(this.ofKey, key + 1);
    this.ofKey[key] = cell;
    return cell;
  }
}
