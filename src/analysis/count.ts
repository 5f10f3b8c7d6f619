import { breathe } from '../support/cleanup.js';
import { atLeast } from '../support/columns.js';
import { type EventBatch, isConstant } from '../trace/batch.js';
import { Kind } from '../trace/kinds.js';
import { ObjectTracker } from '../trace/objects/tracker.js';
import { type Trace, traceWarnings } from '../trace/trace.js';
import { OperationTally, ThreadTally } from './count/calls.js';
import { CellNumbers, costliestFirst } from './count/cells.js';
import type { Counts, OperationCounts, StackCounts } from './count/counts.js';
import { countsByObject } from './count/objects.js';
import { fillSums, NT_BYTES, SLOT_BITS, SLOTS, sumTallies, type TotalsReader, totalsReader } from './count/tally.js';

export type { Counts, Metric, ObjectCounts, OperationCounts, SiteCounts, StackCounts, Totals } from './count/counts.js';
export { COUNTED_KINDS, METRICS } from './count/counts.js';

// Plain numbers, since an imported enum costs a property load in the inner loop.
const LAST_COUNTED: number = Kind.Msync;
const LAST_BOUNDARY: number = Kind.End;
const NT_STORE: number = Kind.NtStore;
const KEY_SHIFT: number = SLOT_BITS;
/** Of four kinds in a word, the bits that only a kind other than load (0) and store (1) sets. */
const NOT_PLAIN = 0xfefefefe | 0;

/** Counts a trace batch by batch, so that it can share a pass with other analyses. */
export class Counter {
  readonly tracker: ObjectTracker;
  private events = 0;
  private strayEnds = 0;
  private readonly cells: CellNumbers;
  private readonly threads = new Map<number, ThreadTally>();
  private readonly operations = new Map<number, OperationTally>();
  private byKey = new Float64Array(0);
  /** Counts by key since the thread or its open calls last changed, and the keys that have any. */
  private recent = new Float64Array(0);
  private touched = new Int32Array(0);

  constructor(private readonly trace: Trace) {
    this.tracker = new ObjectTracker(trace);
    this.cells = new CellNumbers(trace, this.tracker.pairs);
  }

  feed(given: EventBatch): void {
    const batch = this.tracker.follow(given);
    const { length, kind, thread } = batch;
    const keys = Math.max(this.trace.sites.strings.length, this.tracker.pairs.sites.length) * SLOTS;
    this.byKey = atLeast(this.byKey, keys);
    this.recent = atLeast(this.recent, keys);
    this.touched = atLeast(this.touched, 2 * length + SLOTS);
    this.events += length;
    const uniform = isConstant(batch.site, 4 * length, 4) && isConstant(thread, 4 * length, 4);
    const kindWords = uniform ? new Int32Array(kind.buffer, kind.byteOffset, length >> 2) : undefined;
    for (let row = 0; row < length; ) {
      const id = thread[row];
      const tally = this.threads.get(id) ?? this.addThread(id);
      row = kindWords ? this.countUniform(batch, kindWords, row, tally) : this.countStretch(batch, row, tally);
      if (row === length || thread[row] !== id) continue;
      if (kind[row] === Kind.Begin) tally.begin(batch.label[row]);
      else this.endCall(tally);
      row++;
    }
  }

  result(): Counts {
    const { name, info } = this.trace;
    const whole = new Float64Array(SLOTS);
    const threads = [...this.threads].sort(([a], [b]) => a - b);
    for (const [, { total }] of threads) {
      fillSums(total);
      for (let slot = 0; slot < SLOTS; slot++) whole[slot] += total[slot];
    }
    const read = totalsReader(whole, info.unrecorded);
    const { stacks, cellCounts } = this.byStack(read);
    const unfinished = threads.reduce((sum, [, tally]) => sum + tally.openLabels.length, 0);
    const warnings = traceWarnings(info);
    if (unfinished > 0) warnings.push(`${unfinished} call(s) had not ended when the trace did; only totals have them`);
    if (this.strayEnds > 0) warnings.push(`${this.strayEnds} end event(s) had no operation to close`);
    return {
      trace: name,
      events: this.events,
      totals: read(whole),
      operations: [...this.operations].map(([label, tally]) => this.describe(label, tally, read)),
      sites: this.cells.rows(cellCounts, read),
      stacks,
      objects: countsByObject(this.trace, this.tracker, this.byKey, read),
      threads: threads.map(([thread, { total }]) => ({ thread, totals: read(total) })),
      unrecorded: [...info.unrecorded],
      ...(info.cut ? { cut: info.cut } : {}),
      warnings,
    };
  }

  private addThread(id: number): ThreadTally {
    const tally = new ThreadTally();
    this.threads.set(id, tally);
    return tally;
  }

  /** Counts up to the next begin, end or change of thread, and returns that row. */
  private countStretch({ length, kind, site, size, thread }: EventBatch, from: number, tally: ThreadTally): number {
    const { recent, touched } = this;
    const id = thread[from];
    let keys = 0;
    let row = from;
    for (; row < length && thread[row] === id; row++) {
      const what = kind[row];
      if (what <= LAST_COUNTED) {
        const key = (site[row] << KEY_SHIFT) | what;
        if (recent[key]++ === 0) touched[keys++] = key;
        if (what !== NT_STORE || size[row] === 0) continue;
        if (recent[key | NT_BYTES] === 0) touched[keys++] = key | NT_BYTES;
        recent[key | NT_BYTES] += size[row];
      } else if (what <= LAST_BOUNDARY) break;
    }
    this.settle(keys, tally);
    return row;
  }

  /** The same for a batch of one thread and one site, where plain loads and stores go by sixteen at a time. */
  private countUniform(
    { length, kind, site, size }: EventBatch,
    words: Int32Array,
    from: number,
    tally: ThreadTally,
  ): number {
    const { recent, touched } = this;
    const base = site[from] << KEY_SHIFT;
    let row = from;
    while (row < length) {
      if ((row & 15) === 0) {
        const start = row;
        let stores = 0;
        for (let at = row >> 2; row + 16 <= length; row += 16, at += 4) {
          if ((words[at] | words[at + 1] | words[at + 2] | words[at + 3]) & NOT_PLAIN) break;
          stores += Math.imul(words[at] + words[at + 1] + words[at + 2] + words[at + 3], 0x01010101) >>> 24;
        }
        recent[base + Kind.Store] += stores;
        recent[base + Kind.Load] += row - start - stores;
        if (row === length) break;
      }
      const what = kind[row];
      if (what <= LAST_COUNTED) recent[base + what]++;
      else if (what <= LAST_BOUNDARY) break;
      if (what === NT_STORE) recent[base + NT_BYTES] += size[row];
      row++;
    }
    let keys = 0;
    for (let key = base; key < base + SLOTS; key++) if (recent[key] > 0) touched[keys++] = key;
    this.settle(keys, tally);
    return row;
  }

  private settle(keys: number, tally: ThreadTally): void {
    const { recent, touched, byKey, cells } = this;
    const { total } = tally;
    const inCall = tally.openLabels.length > 0;
    for (let index = 0; index < keys; index++) {
      const key = touched[index];
      const count = recent[key];
      const what = key & ((1 << KEY_SHIFT) - 1);
      recent[key] = 0;
      if (what === Kind.Prefetch || what === Kind.Pcommit) continue;
      byKey[key] += count;
      total[what] += count;
      if (inCall) tally.note(cells.of(key), count);
    }
  }

  private endCall(thread: ThreadTally): void {
    const label = thread.openLabels.at(-1);
    if (label === undefined) {
      this.strayEnds++;
      return;
    }
    if (!this.operations.has(label)) this.operations.set(label, new OperationTally());
    thread.end(this.operations.get(label) as OperationTally, this.cells.length);
  }

  private byStack(read: TotalsReader): { stacks: StackCounts[]; cellCounts: Map<number, number> } {
    const { byKey, cells } = this;
    const cellCounts = new Map<number, number>();
    for (let key = 0; key < byKey.length; key++) {
      if (byKey[key] > 0) cellCounts.set(cells.of(key), (cellCounts.get(cells.of(key)) ?? 0) + byKey[key]);
    }
    const tallies = [...sumTallies(byKey, (pair) => this.tracker.pairs.siteOf(pair))].sort(([a], [b]) => a - b);
    const stacks = tallies.map(([stack, tally]): StackCounts => {
      fillSums(tally);
      return { site: cells.lineOf(stack), stack: this.trace.sites.get(stack), totals: read(tally) };
    });
    return { stacks: costliestFirst(stacks), cellCounts };
  }

  private describe(label: number, tally: OperationTally, read: TotalsReader): OperationCounts {
    const { calls, total, min, max } = tally;
    return {
      name: this.trace.labels.get(label),
      calls,
      totals: read(total),
      mean: read(total.map((sum) => sum / calls)),
      min: read(min),
      max: read(max),
      sites: this.cells.rows(tally.cellCounts(), read),
    };
  }
}

/** Counts a trace's loads, stores, flushes and fences: in all, and by operation, site, stack, object and thread. */
export async function count(trace: Trace): Promise<Counts> {
  const counter = new Counter(trace);
  for await (const batch of trace.batches({ values: false })) {
    counter.feed(batch);
    await breathe();
  }
  return counter.result();
}
