import type { Machine } from '../../machine/schema.js';
import { breathe } from '../../support/cleanup.js';
import { EventBatch } from '../../trace/batch.js';
import { isFence, isFlush, isStore } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { BatchNeeds, Trace } from '../../trace/trace.js';
import { Durability, type Effect } from '../durability/durability.js';
import type { VolatileSites } from '../durability/heap.js';
import { scramble } from '../durability/scramble.js';
import type { PieceListener } from '../durability/write-path.js';

/** A program's trace, and what it is judged by. */
export interface Subject {
  trace: Trace;
  machine: Machine;
  volatileSites?: VolatileSites;
}

/** A change to a program, as it shows in the trace. */
export interface Edit extends Partial<PieceListener> {
  /** Sends `out` what the changed program does in the place of one event. */
  rewrite(source: EventBatch, row: number, out: Rewriter): void;
  /** Sends what `out.thread` still does after its last event. */
  finish?(out: Rewriter): void;
}

class ThreadProgress {
  /** Counts the thread's runs of stores: a run ends at a flush or fence of the original program. */
  run = 0;
  hasSynced = false;
  /** The site of a flush that the edit has left without a fence, or -1. */
  owesFenceAt = -1;
  hasDroppedFlush = false;
  /** Inside a hardware transaction, which a flush or a non-temporal store would abort. */
  isSpeculating = false;

  constructor(readonly id: number) {}
}

/** Room for the events that an edit may add to one. */
const SPARE_ROWS = 64;

const BYSTANDERS = new Set([Kind.Fault, Kind.Lfence, Kind.Image, Kind.Alloc, Kind.FlushHint, Kind.FenceHint]);

/** Whether a flush or fence may as well come after such an event. The kinds after `XEnd` only take time. */
export function isBystander(kind: Kind): boolean {
  return kind > Kind.XEnd || BYSTANDERS.has(kind);
}

/** Applies an edit to a trace, and follows the durability of what comes out. */
export class Rewriter implements PieceListener {
  readonly durability: Durability;
  readonly batch = new EventBatch();
  /** Equal for two edits when each stored byte becomes durable in the same run of its thread. */
  signature = 0;
  addedFences = 0;
  /** The thread of the event in hand. */
  thread = new ThreadProgress(-1);
  private readonly source: Trace;
  private readonly threads = new Map<number, ThreadProgress>();
  private events = 0;

  constructor(
    { trace, machine, volatileSites }: Subject,
    private readonly edit: Edit,
  ) {
    this.source = trace;
    this.durability = new Durability(trace, machine, this, volatileSites);
  }

  /** The edited trace, which can be read once. */
  trace(): Trace {
    return { ...this.source, batches: (needs) => this.batches(needs) };
  }

  /** What comes of the trace's next batch, for a caller that reads the trace itself. */
  *rewriteBatch(source: EventBatch): Iterable<EventBatch> {
    for (let row = 0; row < source.length; ) {
      row = this.fill(source, row);
      yield* this.handOver();
    }
  }

  /** What comes after its last batch. */
  *finish(): Iterable<EventBatch> {
    for (this.thread of this.threads.values()) {
      this.edit.finish?.(this);
      if (this.thread.owesFenceAt >= 0) this.addFence(this.thread.owesFenceAt);
      if (!this.hasRoom) yield* this.handOver();
    }
    yield* this.handOver();
  }

  /** Runs the edit over the trace for what it finds out. */
  drain(): Promise<void> {
    return drainAll(this.source, [this]);
  }

  /** Copies an event to the output, where it can be changed before `apply`. Returns its row there. */
  copy(source: EventBatch, row: number): number {
    return this.batch.pushFrom(source, row);
  }

  /** Appends an instruction that the program does not have. */
  add(kind: Kind, site: number, address = 0, size = 0): void {
    const row = this.batch.pushAt(this.thread.id, kind, address, size);
    this.batch.site[row] = site;
    this.apply(row);
  }

  apply(row: number): Effect {
    return this.durability.step(this.batch, row, this.events + row);
  }

  keep(source: EventBatch, row: number): void {
    const copy = this.copy(source, row);
    if (source.kind[row] !== Kind.Load) this.apply(copy);
  }

  /** Copies and applies a flush or fence, but leaves it out if its effect is one that `isWaste` accepts. */
  keepUnless(source: EventBatch, row: number, isWaste: (effect: Effect) => boolean): boolean {
    const thread = this.durability.threads.of(source.thread[row]);
    const { owesFence } = thread;
    const copy = this.copy(source, row);
    if (!isWaste(this.apply(copy))) return true;
    // The instructions before it still run.
    this.batch.kind[copy] = Kind.Compute;
    thread.owesFence = owesFence;
    return false;
  }

  /** Whether an event's address is in PM. */
  isPm(source: EventBatch, row: number): boolean {
    return this.durability.isPm(source, row);
  }

  stored(piece: number, offset: number): void {
    this.durability.pieces.tag[piece] = this.thread.run;
    this.edit.stored?.(piece, offset);
  }

  durable(piece: number): void {
    const { pieces, threads } = this.durability;
    const { id } = threads.all[pieces.thread[piece]];
    const { run } = id === this.thread.id ? this.thread : (this.threads.get(id) as ThreadProgress);
    const identity = scramble(scramble(scramble(scramble(id + 1) + pieces.tag[piece]) + run) + pieces.site[piece]);
    if (!pieces.excused[piece]) this.signature = (this.signature + Math.imul(identity | 1, pieces.bytesOf(piece))) | 0;
    this.edit.durable?.(piece);
  }

  overwritten(piece: number): void {
    this.edit.overwritten?.(piece);
  }

  /** Adds the fence that the thread owes, unless this event can come first or is that fence. */
  payFence(source: EventBatch, row: number): void {
    const kind = source.kind[row];
    // One fence serves a series of flushes.
    if (this.thread.owesFenceAt < 0 || isFlush(kind) || isBystander(kind)) return;
    if (kind <= Kind.Store && !this.isPm(source, row)) return;
    if (isFence(kind)) this.thread.owesFenceAt = -1;
    else this.addFence(this.thread.owesFenceAt);
  }

  addFence(site: number): void {
    this.thread.owesFenceAt = -1;
    this.addedFences++;
    this.add(Kind.Sfence, site);
  }

  private get hasRoom(): boolean {
    return !this.batch.full && this.batch.length + SPARE_ROWS < this.batch.capacity;
  }

  private async *batches(needs?: BatchNeeds): AsyncIterable<EventBatch> {
    for await (const source of this.source.batches(needs)) yield* this.rewriteBatch(source);
    yield* this.finish();
  }

  private *handOver(): Iterable<EventBatch> {
    const { batch } = this;
    if (batch.length > 0) yield batch;
    this.events += batch.length;
    batch.clear();
  }

  /** Returns the first row that did not fit. */
  private fill(source: EventBatch, row: number): number {
    for (; row < source.length && this.hasRoom; row++) {
      const id = source.thread[row];
      if (id !== this.thread.id) {
        this.thread = this.threads.get(id) ?? new ThreadProgress(id);
        this.threads.set(id, this.thread);
      }
      if (this.thread.owesFenceAt >= 0) this.payFence(source, row);
      const kind = source.kind[row];
      if (kind !== Kind.Load) this.advance(source, row);
      this.edit.rewrite(source, row, this);
      if (kind === Kind.XBegin || kind === Kind.XEnd) this.thread.isSpeculating = kind === Kind.XBegin;
    }
    return row;
  }

  private advance(source: EventBatch, row: number): void {
    const { thread } = this;
    const kind = source.kind[row];
    if (isFlush(kind) || isFence(kind)) thread.hasSynced = true;
    else if (
      kind === Kind.End ||
      kind === Kind.Release ||
      (thread.hasSynced && isStore(kind) && this.isPm(source, row))
    ) {
      thread.run++;
      thread.hasSynced = false;
    }
  }
}

/** Runs several edits over one reading of their trace, for what they find out. */
export async function drainAll(trace: Trace, rewriters: readonly Rewriter[]): Promise<void> {
  for await (const source of trace.batches({ values: false })) {
    for (const rewriter of rewriters) Array.from(rewriter.rewriteBatch(source));
    await breathe();
  }
  for (const rewriter of rewriters) Array.from(rewriter.finish());
}

/** The trace as an edit leaves it, which can be read again and again. */
export function editedTrace(subject: Subject, newEdit: () => Edit): Trace {
  return { ...subject.trace, batches: (needs) => new Rewriter(subject, newEdit()).trace().batches(needs) };
}
