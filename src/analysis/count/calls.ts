import { atLeast } from '../../support/columns.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../trace/limits.js';
import { fillSums, SLOTS } from './tally.js';

/** An operation keeps its sites in a Map until it has had this many calls, since a trace may name millions. */
const DENSE_AFTER_CALLS = 32;

/** The finished calls of one operation. */
export class OperationTally {
  calls = 0;
  readonly total = new Float64Array(SLOTS);
  readonly min = new Float64Array(SLOTS).fill(Number.POSITIVE_INFINITY);
  readonly max = new Float64Array(SLOTS);
  private readonly sparse = new Map<number, number>();
  private dense = new Float64Array(0);

  addCall(call: Float64Array): void {
    const { total, min, max } = this;
    this.calls++;
    for (let slot = 0; slot < SLOTS; slot++) {
      total[slot] += call[slot];
      if (call[slot] < min[slot]) min[slot] = call[slot];
      if (call[slot] > max[slot]) max[slot] = call[slot];
    }
  }

  addSites(cells: Int32Array, counts: Float64Array, from: number, to: number, cellCount: number): void {
    if (this.calls <= DENSE_AFTER_CALLS) {
      for (let at = from; at < to; at++) this.sparse.set(cells[at], (this.sparse.get(cells[at]) ?? 0) + counts[at]);
      return;
    }
    this.dense = atLeast(this.dense, cellCount);
    const { dense } = this;
    for (let at = from; at < to; at++) dense[cells[at]] += counts[at];
  }

  *cellCounts(): Iterable<[number, number]> {
    yield* this.sparse;
    yield* this.dense.entries();
  }
}

const call = new Float64Array(SLOTS);
let merged = new Float64Array(0);

/**
 * One thread's running tally and open calls. A call's counts are the tally's growth since it began, and its sites are
 * the end of a journal of (cell, count), so an event costs the same however many calls are open.
 */
export class ThreadTally {
  readonly total = new Float64Array(SLOTS);
  readonly openLabels: number[] = [];
  private totalsAtBegin = new Float64Array(0);
  private readonly journalStarts: number[] = [];
  private cells = new Int32Array(0);
  private counts = new Float64Array(0);
  private length = 0;

  note(cell: number, count: number): void {
    if (this.length === this.cells.length) this.makeRoom();
    this.cells[this.length] = cell;
    this.counts[this.length++] = count;
  }

  begin(label: number): void {
    const depth = this.openLabels.length;
    if (depth === LIMITS.nesting) {
      throw new InputError(`a thread has more than ${LIMITS.nesting} operations open at once; is an end missing?`);
    }
    this.totalsAtBegin = atLeast(this.totalsAtBegin, (depth + 1) * SLOTS);
    this.totalsAtBegin.set(this.total, depth * SLOTS);
    this.openLabels.push(label);
    this.journalStarts.push(this.length);
  }

  end(operation: OperationTally, cellCount: number): void {
    this.openLabels.pop();
    const depth = this.openLabels.length;
    for (let slot = 0; slot < SLOTS; slot++) call[slot] = this.total[slot] - this.totalsAtBegin[depth * SLOTS + slot];
    fillSums(call);
    operation.addCall(call);
    if (depth > 0) this.mergeInnermost();
    operation.addSites(this.cells, this.counts, this.journalStarts.pop() as number, this.length, cellCount);
    if (depth === 0) this.length = 0;
  }

  /** Leaves one entry for each cell of the innermost call. */
  private mergeInnermost(): void {
    const { cells, counts } = this;
    const start = this.journalStarts[this.journalStarts.length - 1];
    let end = start;
    for (let at = start; at < this.length; at++) {
      const cell = cells[at];
      if (cell >= merged.length) merged = atLeast(merged, cell + 1);
      if (merged[cell] === 0) cells[end++] = cell;
      merged[cell] += counts[at];
    }
    for (let at = start; at < end; at++) {
      counts[at] = merged[cells[at]];
      merged[cells[at]] = 0;
    }
    this.length = end;
  }

  private makeRoom(): void {
    this.mergeInnermost();
    this.cells = atLeast(this.cells, 2 * this.length + 512);
    this.counts = atLeast(this.counts, this.cells.length);
  }
}
