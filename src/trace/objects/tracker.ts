import { addressAt, type EventBatch } from '../batch.js';
import { isFlush, isStore, KIND_NAMES } from '../kind-names.js';
import { Flag, Kind } from '../kinds.js';
import type { Trace } from '../trace.js';
import { OBJECT_EVENTS, ObjectMap, OUTSIDE } from './object-map.js';

/** The line of the program that was recorded, whatever machine it is judged on. */
const LINE_BYTES = 64;
const RECENT_LINES = 1 << 13;

// Plain numbers, since an imported enum costs a property load in the inner loop.
const [LOAD, STORE, IN_DRAM]: number[] = [Kind.Load, Kind.Store, Flag.Dram];

enum Role {
  None,
  Access,
  /** Its address may have been rounded down to its line, and so into a neighbour. */
  Line,
  Change,
}

function roleOf(kind: Kind): Role {
  if (OBJECT_EVENTS.includes(kind)) return Role.Change;
  if (isFlush(kind) || kind === Kind.DramLoad || kind === Kind.DramStore) return Role.Line;
  return kind <= Kind.Prefetch || [Kind.Msync, Kind.Fault, Kind.Invalidate].includes(kind) ? Role.Access : Role.None;
}

const ROLES = Uint8Array.from(KIND_NAMES, (_, kind) => roleOf(kind));

function slotOf(low: number): number {
  return ((low >>> 6) ^ (low >>> 19)) & (RECENT_LINES - 1);
}

/** The live bytes of an origin change at a row of the batch. */
export interface Resize {
  row: number;
  origin: number;
  bytes: number;
}

/** Follows a trace batch by batch, and finds the origin of the memory that each event touches. */
export class ObjectTracker {
  readonly map: ObjectMap;
  /** For each row of the latest batch. Filled only if the trace has had an object by then, or `everyRow` is set. */
  origins = new Uint32Array(0);
  /** Placement needs every row's memory, and the batch's `resizes`, even before the first object. */
  everyRow = false;
  readonly resizes: Resize[] = [];
  private row = 0;
  /** By a hash of the line: the part of it that was looked up last, as start and end, and that part's origin. */
  private readonly recentParts = new Float64Array(2 * RECENT_LINES);
  private readonly recentOrigins = new Uint32Array(RECENT_LINES);
  /** By a hash of the line: the address of its latest store. */
  private readonly latestStores = new Float64Array(RECENT_LINES).fill(-1);

  constructor(trace: Trace) {
    this.map = new ObjectMap(trace, (origin, bytes) => {
      if (this.everyRow) this.resizes.push({ row: this.row, origin, bytes });
    });
  }

  get hasObjects(): boolean {
    return this.map.objects.length > 0;
  }

  follow(batch: EventBatch): void {
    this.resizes.length = 0;
    if (!this.everyRow && !this.hasObjects && this.skims(batch)) return;
    if (this.origins.length !== batch.capacity) this.origins = new Uint32Array(batch.capacity);
    const { kind, addr, flags, length } = batch;
    const { origins, recentParts, recentOrigins, latestStores } = this;
    for (let row = 0; row < length; row++) {
      const what = kind[row];
      if (what <= STORE && (flags[row] & IN_DRAM) === 0) {
        const low = addr[2 * row];
        const address = addr[2 * row + 1] * 4294967296 + low;
        const slot = slotOf(low);
        const isKnown = address >= recentParts[2 * slot] && address < recentParts[2 * slot + 1];
        origins[row] = isKnown ? recentOrigins[slot] : this.lookUp(address, slot);
        if (what !== LOAD) latestStores[slot] = address;
      } else {
        origins[row] = ROLES[what] === Role.None ? OUTSIDE : this.stepRare(batch, row);
      }
    }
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

  private lookUp(address: number, slot: number): number {
    const { map, recentParts } = this;
    const origin = map.originAt(address);
    const line = Math.floor(address / LINE_BYTES) * LINE_BYTES;
    recentParts[2 * slot] = Math.max(line, map.stretch.start);
    recentParts[2 * slot + 1] = Math.min(line + LINE_BYTES, map.stretch.end);
    this.recentOrigins[slot] = origin;
    return origin;
  }

  private originAt(address: number, slot: number): number {
    const isKnown = address >= this.recentParts[2 * slot] && address < this.recentParts[2 * slot + 1];
    return isKnown ? this.recentOrigins[slot] : this.lookUp(address, slot);
  }

  private stepRare(batch: EventBatch, row: number): number {
    const kind = batch.kind[row];
    const size = batch.size[row];
    const address = addressAt(batch, row);
    if (ROLES[kind] === Role.Change) {
      this.row = row;
      this.map.step(batch, row);
      this.forget(address, kind === Kind.Region ? Infinity : size);
      return OUTSIDE;
    }
    if (batch.flags[row] & Flag.WholeCache || (kind === Kind.Rmw && size === 0)) return OUTSIDE;
    const slot = slotOf(batch.addr[2 * row]);
    if (isStore(kind)) this.latestStores[slot] = address;
    const isLine = ROLES[kind] === Role.Line && size <= LINE_BYTES && (batch.addr[2 * row] & (LINE_BYTES - 1)) === 0;
    const origin = isLine ? this.originOfLine(address, slot, isFlush(kind)) : this.originAt(address, slot);
    // What lies beside a PM object in its line, such as the allocator's books, is no part of it.
    const isInDram = (batch.flags[row] & Flag.Dram) !== 0 || kind === Kind.DramLoad || kind === Kind.DramStore;
    return isInDram && this.map.origins[origin].memory !== 'dram' ? OUTSIDE : origin;
  }

  /** A flush is for the object that was stored to last in its line. Failing that, a line is its first allocation's. */
  private originOfLine(line: number, slot: number, flushes: boolean): number {
    const stored = this.latestStores[slot];
    if (flushes && stored >= line && stored < line + LINE_BYTES) return this.originAt(stored, slot);
    const origin = this.originAt(line, slot);
    const isWhole = this.recentParts[2 * slot + 1] === line + LINE_BYTES;
    return isWhole ? origin : this.map.originIn(line, line + LINE_BYTES);
  }

  private forget(from: number, bytes: number): void {
    const { recentParts } = this;
    if (bytes >= RECENT_LINES * LINE_BYTES || from + bytes > Number.MAX_SAFE_INTEGER) recentParts.fill(0);
    else
      for (let at = from; at < from + bytes + LINE_BYTES; at += LINE_BYTES) recentParts[2 * slotOf(at >>> 0) + 1] = 0;
  }
}
