import { EventBatch } from '../trace/batch.js';
import { isFlush } from '../trace/kind-names.js';
import { Flag, Kind } from '../trace/kinds.js';
import { LIMITS } from '../trace/limits.js';
import type { StringTable, TraceInfo } from '../trace/trace.js';
import { BadRecord } from './bad-record.js';
import { ThreadNumbers } from './threads.js';
import { NO_ADDRESS, WORD, Word } from './word.js';

const LEAST_SIZE_LIMIT = Math.min(LIMITS.accessBytes, LIMITS.flushBytes, LIMITS.faultBytes);

/** A limit of the whole trace was passed, so skipping the record would not help. */
export class OverLimit extends BadRecord {}

/** Gathers a reader's events into batches, within the limits, along with what the user should be told. */
export class EventSink {
  batch: EventBatch;
  /** Of the event added last, in `batch`. */
  row = 0;
  events = 0;
  /** A bit for each of the first 32 kinds so far. */
  kindsSeen = 0;
  readonly threads = new Set<number>();
  readonly threadNumbers = new ThreadNumbers(this.threads);
  /** How often each thing worth a note has happened. */
  readonly tallies = new Map<string, number>();
  private readonly filled: EventBatch[] = [];
  private readonly spare: EventBatch[] = [];
  private readonly openOperations = new Map<number, number[]>();
  private readonly threadId = new Word();
  private lastThread = -1;

  constructor(
    readonly info: TraceInfo,
    readonly sites: StringTable,
    readonly labels: StringTable,
    capacity?: number,
  ) {
    this.batch = new EventBatch(capacity);
  }

  /** The number that events give to the file's thread `id`. */
  threadOf(id: Readonly<Word>): number {
    return this.threadNumbers.of(id);
  }

  /** The same for an id in decimal, or in hexadecimal after `0x`. */
  threadNamed(id: string): number {
    return this.threadOf(this.threadId.parse(id, 10, 'a thread'));
  }

  /** A reader checks a whole record before it adds anything, so that a bad one leaves no event behind. */
  add(thread: number, kind: Kind, address: Readonly<Word> = NO_ADDRESS, size = 0): void {
    if (size > LEAST_SIZE_LIMIT) checkSize(kind, size);
    if (thread !== this.lastThread) this.meet(thread);
    if (this.batch.full) {
      this.filled.push(this.batch);
      this.batch = this.spare.pop() ?? new EventBatch(this.batch.capacity);
    }
    this.row = this.batch.push(thread, kind, address.low, address.high, size);
    if (kind < 32) this.kindsSeen |= 1 << kind;
    this.events++;
  }

  setValue(value: Readonly<Word>): void {
    this.batch.value[2 * this.row] = value.low;
    this.batch.value[2 * this.row + 1] = value.high;
  }

  setFlag(flag: Flag): void {
    this.batch.flags[this.row] |= flag;
  }

  /** For a store without its bytes, in a trace that has them for others. */
  setNoValue(): void {
    this.setFlag(Flag.NoValue);
  }

  setSite(site: string): void {
    this.batch.site[this.row] = this.sites.intern(site);
  }

  setLabel(label: string): void {
    this.batch.label[this.row] = this.labels.intern(label);
  }

  setGap(instructions: number): void {
    this.batch.gap[this.row] = Math.min(instructions, WORD - 1);
  }

  /** The labels of a thread's open operations, outermost first. */
  operationsOf(thread: number): number[] {
    const open = this.openOperations.get(thread) ?? [];
    if (open.length === 0 && this.threads.has(thread)) this.openOperations.set(thread, open);
    return open;
  }

  /** Takes the event added last as the beginning of an operation. */
  opened(thread: number, name: string): void {
    this.setLabel(name);
    if (this.operationsOf(thread).push(this.batch.label[this.row]) > LIMITS.nesting) {
      throw new OverLimit(`more than the limit of ${LIMITS.nesting} operations are open at once on one thread`);
    }
  }

  begin(thread: number, name: string): void {
    this.add(thread, Kind.Begin);
    this.opened(thread, name);
  }

  /** Ends the innermost operation of this name, and any still open inside it. */
  end(thread: number, name: string): void {
    const open = this.operationsOf(thread);
    const depth = open.findLastIndex((label) => this.labels.get(label) === name);
    if (depth < 0) this.tally('ends of operations that were not open, left out');
    while (depth >= 0 && open.length > depth) {
      this.add(thread, Kind.End);
      this.batch.label[this.row] = open.pop() as number;
      if (open.length > depth) this.tally('operations closed by the end of an outer one');
    }
  }

  tally(what: string): void {
    this.tallies.set(what, (this.tallies.get(what) ?? 0) + 1);
  }

  note(text: string): void {
    if (!this.info.notes.includes(text)) this.info.notes.push(text);
  }

  /** Hands over the full batches, and at the end the last one. */
  *drain(isLast = false): Iterable<EventBatch> {
    for (const batch of this.filled.splice(0)) {
      yield batch;
      batch.clear();
      this.spare.push(batch);
    }
    if (isLast && this.batch.length > 0) yield this.batch;
  }

  private meet(thread: number): void {
    if (this.threads.add(thread).size > LIMITS.threads) {
      throw new OverLimit(`the trace has more than the limit of ${LIMITS.threads} threads`);
    }
    this.lastThread = thread;
  }
}

function sizeLimit(kind: Kind): number {
  if (kind <= Kind.Prefetch) return LIMITS.accessBytes;
  if (isFlush(kind) || kind === Kind.FlushHint || kind === Kind.Invalidate || kind === Kind.Msync)
    return LIMITS.flushBytes;
  return kind === Kind.Fault ? LIMITS.faultBytes : Number.MAX_SAFE_INTEGER;
}

function checkSize(kind: Kind, size: number): void {
  const limit = sizeLimit(kind);
  if (size > limit) throw new BadRecord(`the size ${size} is above the limit of ${limit} bytes`);
}
