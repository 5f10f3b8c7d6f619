import type { Machine } from '../../machine/schema.js';
import { addressAt, type EventBatch, joinWords } from '../../trace/batch.js';
import { Flag, Kind } from '../../trace/kinds.js';
import type { Trace } from '../../trace/trace.js';
import { LiveHeap, type VolatileSites } from './heap.js';
import type { Pieces } from './pieces.js';
import { type Extent, Places } from './places.js';
import { Path, Policy } from './policy.js';
import { RangeSet } from './range-set.js';
import { type ThreadState, Threads } from './threads.js';
import { type PieceListener, WritePath } from './write-path.js';

/** What a flush or fence achieved. Every other event is `Needed`. */
export enum Effect {
  Needed,
  Redundant,
  /** A flush of no PM at all. */
  Volatile,
  /** A flush on a machine whose caches are durable. */
  Needless,
}

/** Up to this many lines, a range is looked up line by line without building a list. */
const SHORT_RANGE_LINES = 64;

/** Follows a trace's events, and tells a listener when each byte stored to PM becomes durable. */
export class Durability {
  readonly policy: Policy;
  readonly places: Places;
  readonly threads = new Threads();
  readonly pieces: Pieces;
  readonly heap: LiveHeap;
  /** Places that the program has declared volatile. */
  readonly volatile = new RangeSet();
  /** The thread of the event in hand. */
  thread!: ThreadState;
  /** Whether the trace has declared anything clean or volatile. */
  isAnnotated = false;
  /** What the trace has done so far. Volatile heap objects count as neither memory. */
  storesToPm = false;
  storesToDram = false;
  flushesDram = false;
  /** Whether it has had a flush, non-temporal store or msync that was more than a hint. */
  executesFlushes = false;
  /** What the latest flush hint would have achieved as an instruction. */
  hintEffect = Effect.Needed;
  private readonly path: WritePath;

  /** Objects from `volatileSites`, which `findVolatileSites` gives, are taken to be DRAM. */
  constructor(
    private readonly trace: Trace,
    machine: Machine,
    listener: PieceListener,
    volatileSites?: VolatileSites,
  ) {
    this.heap = new LiveHeap(volatileSites);
    this.policy = new Policy(machine);
    this.places = new Places(this.policy, trace.info.unmapped);
    this.path = new WritePath(this.policy, listener);
    this.pieces = this.path.pieces;
  }

  /** The index of the event in hand. */
  get event(): number {
    return this.path.event;
  }

  get site(): number {
    return this.path.site;
  }

  /**
   * Applies a row, which is event number `event` of the trace. Loads can be left out. A store that
   * `changesNothing` dirties its line, but takes the place of no other, and is excused.
   */
  step(batch: EventBatch, row: number, event: number, changesNothing = false): Effect {
    const { path } = this;
    const thread = this.threads.of(batch.thread[row]);
    const kind: Kind = batch.kind[row];
    this.thread = thread;
    path.event = event;
    path.site = batch.site[row];
    path.changesNothing = changesNothing;
    if (kind >= Kind.Clflush && kind <= Kind.Flush) return this.flush(batch, row, this.policy.flushAs ?? kind);
    if (kind === Kind.Sfence || kind === Kind.Mfence) {
      const effect = thread.owesFence || batch.flags[row] & Flag.AfterSkip ? Effect.Needed : Effect.Redundant;
      path.fence(thread);
      return effect;
    }
    if (kind === Kind.Rmw || kind === Kind.DeepFlush || kind === Kind.XEnd) path.fence(thread);
    if (kind >= Kind.Store && kind <= Kind.Rmw) this.store(batch, row, kind);
    else if (kind === Kind.Begin) thread.begin(batch.label[row], event);
    else if (kind === Kind.End) thread.operations.pop();
    else if (kind < Kind.TxBegin || kind > Kind.TxIgnore) this.stepRare(batch, row, kind);
    return Effect.Needed;
  }

  /** Whether the address of an access is in PM that the program means to keep. If so, `places` has found it. */
  isPm(batch: EventBatch, row: number): boolean {
    if (batch.flags[row] & Flag.Dram) return false;
    this.places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], 0);
    return this.places.mapping !== undefined && !this.heap.isVolatile(addressAt(batch, row));
  }

  /** What a user should know beside any verdict. `noPmCause` tells when there can be none. */
  notes(): string[] {
    const lines = this.storesToPm ? this.heap.nameVolatileLines() : '';
    const volatile = `heap objects from these lines are never flushed, so they are taken to be volatile: ${lines}`;
    return [...this.policy.notes(), ...(lines ? [volatile] : [])];
  }

  /** The newest piece of a line that is not durable, or 0. `pieces.next` leads to the older ones. */
  newestIn(line: number): number {
    const { lines } = this.path;
    const slot = lines.size > 0 ? lines.find(line) : -1;
    return slot < 0 ? 0 : lines.head[slot];
  }

  /** Every piece that is not durable, by place. */
  *pending(): Iterable<number> {
    const { lines } = this.path;
    for (const line of lines.within(0, Infinity, this.policy.lineBytes)) {
      for (let piece = lines.head[lines.find(line)]; piece; piece = this.pieces.next[piece]) yield piece;
    }
  }

  /** Nobody is to be blamed for what has been stored to the places [from, to) so far. */
  excuse(from: number, to: number, unmaps = false): void {
    const { lineBytes } = this.policy;
    if (this.path.lines.size === 0) return;
    if (to - from > SHORT_RANGE_LINES * lineBytes) {
      for (const line of this.path.lines.within(from, to, lineBytes)) this.path.excuse(line, from, to, unmaps);
    } else {
      for (let line = from - (from & (lineBytes - 1)); line < to; line += lineBytes) {
        this.path.excuse(line, from, to, unmaps);
      }
    }
  }

  private store(batch: EventBatch, row: number, kind: Kind): void {
    const { places, volatile } = this;
    const { lineBytes } = this.policy;
    const size = batch.size[row];
    this.executesFlushes ||= kind === Kind.NtStore;
    const isDram = (batch.flags[row] & Flag.Dram) !== 0;
    if (!isDram && size > 0 && this.heap.hasVolatile && this.heap.absorbs(batch, row)) return;
    for (let done = 0; done < size; ) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], done);
      const { mapping, place, extent } = places;
      if (!mapping || isDram) {
        this.storesToDram = true;
        // A fence after a non-temporal store to DRAM still has work to do.
        this.thread.owesFence ||= kind === Kind.NtStore;
        done += extent;
        continue;
      }
      this.storesToPm = true;
      const from = place & (lineBytes - 1);
      const bytes = Math.min(size - done, extent, lineBytes - from);
      const streams = kind === Kind.NtStore && mapping.path <= Path.Through;
      this.path.store(
        this.thread,
        streams ? Path.Combined : mapping.path,
        mapping.id,
        place - from,
        from,
        from + bytes,
        done,
      );
      for (let at = place, end = place + bytes; at < end && !volatile.empty; ) {
        const first = volatile.firstInside(at, end);
        at = volatile.firstOutside(first, end);
        if (first < at) this.excuse(first, at);
      }
      done += bytes;
    }
  }

  private flush(batch: EventBatch, row: number, kind: Kind): Effect {
    const { places, policy, thread } = this;
    thread.owesFence ||= kind !== Kind.Clflush || policy.needsCommit;
    this.executesFlushes ||= kind !== Kind.FlushHint;
    thread.flushSite = this.path.site;
    const flags = batch.flags[row];
    let isPm = (flags & Flag.WholeCache) !== 0;
    let useful = isPm && this.flushPlaces(0, Infinity, kind);
    const size = isPm || flags & Flag.Dram ? 0 : Math.max(1, batch.size[row]);
    for (let done = 0; done < size; done += places.extent) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], done);
      if (!places.mapping) continue;
      isPm = true;
      useful = this.flushPlaces(places.place, places.place + Math.min(size - done, places.extent), kind) || useful;
    }
    if (useful) return Effect.Needed;
    this.flushesDram ||= !isPm;
    if (!isPm) return Effect.Volatile;
    if (policy.cachesAreDurable) return Effect.Needless;
    return flags & Flag.AfterSkip ? Effect.Needed : Effect.Redundant;
  }

  private flushPlaces(from: number, to: number, kind: Kind): boolean {
    const { path, thread } = this;
    const { lineBytes, dropsFlushes } = this.policy;
    if (dropsFlushes) return false;
    const waits = kind === Kind.Clflush;
    const isHint = kind === Kind.FlushHint;
    let useful = false;
    if (to - from > SHORT_RANGE_LINES * lineBytes) {
      for (const line of path.lines.within(from, to, lineBytes))
        if (path.flush(thread, line, waits, isHint)) useful = true;
    } else {
      for (let line = from - (from & (lineBytes - 1)); line < to; line += lineBytes) {
        if (path.flush(thread, line, waits, isHint)) useful = true;
      }
    }
    return useful;
  }

  private stepRare(batch: EventBatch, row: number, kind: Kind): void {
    const { path, places, policy, thread } = this;
    if (kind === Kind.Alloc || kind === Kind.Free) {
      this.heap.step(batch, row);
      if (kind === Kind.Free) this.applyToRange(batch, row, Kind.Clean);
    } else if (kind === Kind.FlushHint) {
      this.hintEffect = this.flush(batch, row, kind);
    } else if (kind === Kind.FenceHint) {
      // The program's own fence may follow, and is not idle for having been announced.
      const { owesFence } = thread;
      path.fence(thread);
      thread.owesFence = owesFence;
    } else if (kind === Kind.Pcommit) {
      thread.commitAt = path.event;
      thread.owesFence = true;
    } else if (kind === Kind.DeepFlush) {
      path.commit(thread, path.event);
    } else if (kind === Kind.Region) {
      const label = this.trace.labels.get(batch.label[row]);
      this.release(places.map(batch.address(row), batch.size[row], label, joinWords(batch.value, row)));
      this.applyToRange(batch, row, Kind.Persistent);
    } else if (kind === Kind.Unmap) {
      this.release(places.unmap(batch.address(row), batch.size[row]));
    } else if (kind === Kind.Invalidate && batch.flags[row] & Flag.WholeCache) {
      for (const line of path.lines.within(0, Infinity, policy.lineBytes)) path.invalidate(line);
    } else if (kind === Kind.Msync || kind === Kind.Invalidate || (kind >= Kind.Clean && kind <= Kind.Persistent)) {
      this.executesFlushes ||= kind === Kind.Msync;
      this.isAnnotated ||= kind === Kind.Clean || kind === Kind.Volatile;
      this.applyToRange(batch, row, kind);
    }
  }

  private applyToRange(batch: EventBatch, row: number, kind: Kind): void {
    const { path, places, policy } = this;
    let low = batch.addr[2 * row];
    let size = kind === Kind.Invalidate ? Math.max(1, batch.size[row]) : batch.size[row];
    if (kind === Kind.Msync && size > 0) {
      size = Math.ceil(((low % policy.pageBytes) + size) / policy.pageBytes) * policy.pageBytes;
      low -= low % policy.pageBytes;
    }
    for (let done = 0; done < size; done += places.extent) {
      places.seek(low, batch.addr[2 * row + 1], done);
      if (!places.mapping) continue;
      const from = places.place;
      const to = from + Math.min(size - done, places.extent);
      // Earlier stores stay owed: PMDK declares a whole pool volatile just before it unmaps it.
      if (kind === Kind.Volatile) this.volatile.add(from, to);
      else if (kind === Kind.Persistent) this.volatile.remove(from, to);
      else if (kind === Kind.Clean) this.excuse(from, to);
      else {
        for (const line of path.lines.within(from, to, policy.lineBytes)) {
          if (kind === Kind.Msync) path.sync(this.thread, line);
          else path.invalidate(line);
        }
      }
    }
  }

  private release(extents: Extent[]): void {
    for (const extent of extents) for (const [from, to] of this.places.rangesOf(extent)) this.excuse(from, to, true);
  }
}
