import { atLeast } from '../../support/columns.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../trace/limits.js';
import { fillSums, SLOTS } from './tally.js';

/** Shared by every tally that has not needed its own yet, since a trace may have millions. */
const NO_COUNTS = new Float64Array(0);
const ZEROS: readonly number[] = Array(SLOTS).fill(0);

/** The finished calls of one operation. A short plain array takes half the memory of a typed one. */
export class OperationTally {
  calls = 0;
  /** After one call, these three are one array. */
  total: number[] = [];
  min = this.total;
  max = this.total;
  /** Pairs of a cell and a count, until there are enough of them to be worth a column for all the trace's cells. */
  private readonly pairs: number[] = [];
  private dense = NO_COUNTS;

  addCall(call: Float64Array): void {
    if (++this.calls === 1) {
      this.total = this.min = this.max = ZEROS.map((_, slot) => call[slot]);
      return;
    }
    if (this.calls === 2) [this.min, this.max] = [[...this.total], [...this.total]];
    const { total, min, max } = this;
    for (let slot = 0; slot < SLOTS; slot++) {
      total[slot] += call[slot];
      if (call[slot] < min[slot]) min[slot] = call[slot];
      if (call[slot] > max[slot]) max[slot] = call[slot];
    }
  }

  addSites(cells: Int32Array, counts: Float64Array, from: number, to: number, cellCount: number): void {
    if (this.dense === NO_COUNTS && this.pairs.length < cellCount) {
      for (let at = from; at < to; at++) this.pairs.push(cells[at], counts[at]);
      return;
    }
    this.dense = atLeast(this.dense, cellCount);
    const { dense } = this;
    for (let at = from; at < to; at++) dense[cells[at]] += counts[at];
  }

  /** A cell may come more than once. */
  *cellCounts(): Iterable<[number, number]> {
    const { pairs } = this;
    for (let at = 0; at < pairs.length; at += 2) yield [pairs[at], pairs[at + 1]];
    yield* this.dense.entries();
  }
}

const call = new Float64Array(SLOTS);
let merged = new Float64Array(0);

/**
 * The open calls of a thread. A call's counts are the growth of the thread's tally since it began, and its sites are
 * the end of a journal of (cell, count), so an event costs the same however many calls are open.
 */
class OpenCalls {
  readonly labels: number[] = [];
  private totalsAtBegin = NO_COUNTS;
  private readonly journalStarts: number[] = [];
  private cells = new Int32Array(0);
  private counts = NO_COUNTS;
  private length = 0;

  note(cell: number, count: number): void {
    if (this.length === this.cells.length) this.makeRoom();
    this.cells[this.length] = cell;
    this.counts[this.length++] = count;
  }

  begin(label: number, total: readonly number[]): void {
    const depth = this.labels.length;
    if (depth === LIMITS.nesting) {
      throw new InputError(`a thread has more than ${LIMITS.nesting} operations open at once; is an end missing?`);
    }
    this.totalsAtBegin = atLeast(this.totalsAtBegin, (depth + 1) * SLOTS);
    this.totalsAtBegin.set(total, depth * SLOTS);
    this.labels.push(label);
    this.journalStarts.push(this.length);
  }

  end(operation: OperationTally, total: readonly number[], cellCount: number): void {
    this.labels.pop();
    const depth = this.labels.length;
    for (let slot = 0; slot < SLOTS; slot++) call[slot] = total[slot] - this.totalsAtBegin[depth * SLOTS + slot];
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
    this.cells = atLeast(this.cells, 4 * this.length + 8);
    this.counts = atLeast(this.counts, this.cells.length);
  }
}

const NO_LABELS: readonly number[] = [];
const MOST_SPARE = 64;
/** Of threads that are between calls. Most threads of a trace that has thousands will never make another. */
const spare: OpenCalls[] = [];

/** One thread's running tally. */
export class ThreadTally {
  readonly total = [...ZEROS];
  private open: OpenCalls | undefined;

  get openLabels(): readonly number[] {
    return this.open?.labels ?? NO_LABELS;
  }

  note(cell: number, count: number): void {
    this.open?.note(cell, count);
  }

  begin(label: number): void {
    this.open ??= spare.pop() ?? new OpenCalls();
    this.open.begin(label, this.total);
  }

  end(operation: OperationTally, cellCount: number): void {
    const open = this.open as OpenCalls;
    open.end(operation, this.total, cellCount);
    if (open.labels.length > 0) return;
    this.open = undefined;
    if (spare.length < MOST_SPARE) spare.push(open);
  }
}
