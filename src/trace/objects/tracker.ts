import { addressAt, type EventBatch, withColumns } from '../batch.js';
import { isFence, isFlush, KIND_NAMES } from '../kind-names.js';
import { Flag, Kind } from '../kinds.js';
import type { Trace } from '../trace.js';
import { NO_OBJECT, OBJECT_EVENTS, ObjectMap, OUTSIDE } from './object-map.js';
import { Pairs } from './pairs.js';
import { LINE_BYTES, RecentLines } from './recent-lines.js';

// Plain numbers, since an imported enum costs a property load in the inner loop.
const [LOAD, STORE, NT_STORE, RMW]: number[] = [Kind.Load, Kind.Store, Kind.NtStore, Kind.Rmw];
const [IN_DRAM, WHOLE_CACHE, NO_ORIGIN, LINE]: number[] = [Flag.Dram, Flag.WholeCache, OUTSIDE, LINE_BYTES];
// What an event has to do with objects. The address of the last two may have been rounded down into a neighbour.
const [NOTHING, CHANGE, FENCE, ACCESS, FLUSH, DRAM_MISS] = [0, 1, 2, 3, 4, 5];

function roleOf(kind: Kind): number {
  if (OBJECT_EVENTS.includes(kind)) return CHANGE;
  if (isFlush(kind)) return FLUSH;
  if (isFence(kind)) return FENCE;
  if (kind === Kind.DramLoad || kind === Kind.DramStore) return DRAM_MISS;
  return kind <= Kind.Prefetch || [Kind.Msync, Kind.Fault, Kind.Invalidate].includes(kind) ? ACCESS : NOTHING;
}

const ROLES = Uint8Array.from(KIND_NAMES, (_, kind) => roleOf(kind));

/** The live bytes of an origin change at a row of the batch. */
export interface Resize {
  row: number;
  origin: number;
  bytes: number;
}

/**
 * Follows a trace, and gives each event the pair of its site and the origin of its memory in the place of its site.
 * So whatever counts or times by site does it by object too. A fence is for what its thread flushed last.
 */
export class ObjectTracker {
  readonly map: ObjectMap;
  /** Memory of no object counts as outside, as it did before the first object, so batches cannot change a sum's rounding. */
  readonly pairs: Pairs = new Pairs((origin) => this.isPlacing || this.map.origins[origin].object !== NO_OBJECT);
  /** What `follow` gave last. Until the first object, that is the batch itself. */
  paired!: EventBatch;
  /** Placement needs the memory of every event, even before the first object, and each batch's `resizes`. */
  isPlacing = false;
  readonly resizes: Resize[] = [];
  private readonly lines: RecentLines;
  private column = new Uint32Array(0);
  private row = 0;
  /** By thread, the origin that its next fence waits for. That of `thread` is kept apart. */
  private readonly unfencedOf = new Map<number, number>();
  private thread = 0;
  private unfenced = OUTSIDE;

  constructor(private readonly trace: Trace) {
    this.map = new ObjectMap(trace, (origin, bytes) => {
      if (this.isPlacing) this.resizes.push({ row: this.row, origin, bytes });
    });
    this.lines = new RecentLines(this.map);
  }

  follow(batch: EventBatch): EventBatch {
    const { pairs } = this;
    const siteCount = this.trace.sites.strings.length;
    this.resizes.length = 0;
    this.paired = batch;
    if (pairs.sites.length === 0) {
      if (!this.isPlacing && this.skims(batch)) return batch;
      pairs.start(siteCount);
    }
    pairs.makeRoom(siteCount);
    if (this.column.length !== batch.capacity) this.column = new Uint32Array(batch.capacity);
    this.pairRows(batch);
    this.paired = withColumns(batch, { site: this.column });
    return this.paired;
  }

  /** Takes a batch that makes no object by its regions alone, so that a trace without any pays next to nothing. */
  private skims(batch: EventBatch): boolean {
    const kinds = Buffer.from(batch.kind.buffer, batch.kind.byteOffset, batch.length);
    if (kinds.includes(Kind.Alloc) || kinds.includes(Kind.PoolAlloc)) return false;
    const rows: number[] = [];
    for (const kind of [Kind.Region, Kind.Unmap]) {
      for (let row = kinds.indexOf(kind); row >= 0; row = kinds.indexOf(kind, row + 1)) rows.push(row);
    }
    if (rows.some((row) => kinds[row] === Kind.Region && batch.site[row] !== 0)) return false;
    for (const row of rows.sort((a, b) => a - b)) this.map.step(batch, row);
    return true;
  }

  private pairRows(batch: EventBatch): void {
    const { kind, addr, flags, site, length } = batch;
    const { column, lines, pairs } = this;
    const { latest } = pairs;
    for (let row = 0; row < length; row++) {
      const what = kind[row];
      let origin = NO_ORIGIN;
      if (what <= STORE && (flags[row] & IN_DRAM) === 0) {
        const low = addr[2 * row];
        const address = addr[2 * row + 1] * 4294967296 + low;
        origin = lines.originAt(address, low);
        if (what !== LOAD) lines.noteStore(address, low);
      } else if (ROLES[what] !== NOTHING) origin = this.originOfOther(batch, row, ROLES[what]);
      const at = 2 * site[row];
      column[row] = latest[at] === origin ? latest[at + 1] : pairs.of(site[row], origin);
    }
  }

  private originOfOther(batch: EventBatch, row: number, role: number): number {
    if (role === CHANGE) return this.change(batch, row);
    if (role === FENCE) return this.swapUnfenced(batch.thread[row], NO_ORIGIN);
    const { lines, map } = this;
    const kind = batch.kind[row];
    const size = batch.size[row];
    const isInDram = (batch.flags[row] & IN_DRAM) !== 0 || role === DRAM_MISS;
    if ((isInDram && !map.hasDramObjects) || batch.flags[row] & WHOLE_CACHE || (kind === RMW && size === 0))
      return NO_ORIGIN;
    const low = batch.addr[2 * row];
    const address = batch.addr[2 * row + 1] * 4294967296 + low;
    if (kind >= STORE && kind <= RMW) lines.noteStore(address, low);
    const isLine = role !== ACCESS && size <= LINE && (low & (LINE - 1)) === 0;
    const found = isLine ? lines.originOfLine(address, low, role === FLUSH) : lines.originAt(address, low);
    // What lies beside a PM object in its line, such as the allocator's books, is no part of it.
    const origin = isInDram && map.origins[found].memory !== 'dram' ? NO_ORIGIN : found;
    if (role === FLUSH || kind === NT_STORE) this.swapUnfenced(batch.thread[row], origin);
    return origin;
  }

  private change(batch: EventBatch, row: number): number {
    this.row = row;
    this.map.step(batch, row);
    // The first region changes what all other memory is.
    this.lines.forget(addressAt(batch, row), batch.kind[row] === Kind.Region ? Infinity : batch.size[row]);
    return OUTSIDE;
  }

  private swapUnfenced(thread: number, origin: number): number {
    let earlier = this.unfenced;
    if (thread !== this.thread) {
      this.unfencedOf.set(this.thread, earlier);
      this.thread = thread;
      earlier = this.unfencedOf.get(thread) ?? OUTSIDE;
    }
    this.unfenced = origin;
    return earlier;
  }
}
