import type { Machine } from '../../machine/schema.js';
import { EventBatch } from '../../trace/batch.js';
import { isFence, isFlush, isStore } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace } from '../../trace/trace.js';
import { Durability, type Effect } from '../durability/durability.js';
import { scramble } from '../durability/scramble.js';
import type { PieceListener } from '../durability/write-path.js';

/** A change to a program, as it shows in the trace. */
export interface Edit extends Partial<PieceListener> {
  /** Sends `out` what the changed program does in the place of one event. */
  rewrite(source: EventBatch, row: number, out: Rewriter): void;
}

class ThreadProgress {
  /** Counts the thread's runs of stores: a run ends at a flush or fence of the original program. */
  run = 0;
  hasSynced = false;
  /** The site of a flush that the edit has left without a fence, or -1. */
  owesFenceAt = -1;
  hasDroppedFlush = false;

  constructor(readonly id: number) {}
}

/** Room for the events that an edit may add to one. */
const SPARE_ROWS = 64;

/** Applies an edit to a trace, and follows the durability of what comes out. */
export class Rewriter implements PieceListener {
  readonly durability: Durability;
  readonly batch = new EventBatch();
  /** Equal for two edits when each stored byte becomes durable in the same run of its thread. */
  signature = 0;
  /** The thread of the event in hand. */
  thread = new ThreadProgress(-1);
  private readonly threads = new Map<number, ThreadProgress>();
  private events = 0;

  constructor(
    private readonly source: Trace,
    machine: Machine,
    private readonly edit: Edit,
  ) {
    this.durability = new Durability(source, machine, this);
  }

  /** The edited trace, which can be read once. */
  trace(): Trace {
    return { ...this.source, batches: () => this.batches() };
  }

  /** Copies an event to the output, where it can be changed before `apply`. Returns its row there. */
  copy(source: EventBatch, row: number): number {
    return this.batch.pushFrom(source, row);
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
    this.durability.places.seek(source.addr[2 * row], source.addr[2 * row + 1], 0);
    return this.durability.places.mapping !== undefined;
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

  private async *batches(): AsyncIterable<EventBatch> {
    const { batch } = this;
    for await (const source of this.source.batches({ values: false })) {
      for (let row = 0; row < source.length; ) {
        row = this.fill(source, row);
        yield batch;
        this.events += batch.length;
        batch.clear();
      }
    }
    for (this.thread of this.threads.values()) {
      if (this.thread.owesFenceAt >= 0) this.addFence();
    }
    if (batch.length > 0) yield batch;
  }

  /** Returns the first row that did not fit. */
  private fill(source: EventBatch, row: number): number {
    const { batch, edit } = this;
    for (; row < source.length && batch.length + SPARE_ROWS < batch.capacity; row++) {
      const id = source.thread[row];
      if (id !== this.thread.id) {
        this.thread = this.threads.get(id) ?? new ThreadProgress(id);
        this.threads.set(id, this.thread);
      }
      if (this.thread.owesFenceAt >= 0) this.payFence(source, row);
      if (source.kind[row] !== Kind.Load) this.advance(source, row);
      edit.rewrite(source, row, this);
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

  /** One fence serves a series of flushes, and the program's own will do if it comes next. */
  private payFence(source: EventBatch, row: number): void {
    const kind = source.kind[row];
    if (isFlush(kind) || kind === Kind.Fault || kind === Kind.Lfence) return;
    if (kind <= Kind.Store && !this.isPm(source, row)) return;
    if (isFence(kind)) this.thread.owesFenceAt = -1;
    else this.addFence();
  }

  private addFence(): void {
    const row = this.batch.push(this.thread.id, Kind.Sfence, 0, 0, 0);
    this.batch.site[row] = this.thread.owesFenceAt;
    this.thread.owesFenceAt = -1;
    this.apply(row);
  }
}
