import type { EventBatch } from '../../trace/batch.js';
import { Flag } from '../../trace/kinds.js';
import type { Durability } from '../durability/durability.js';
import { LineTable } from '../durability/line-table.js';
import { Stage } from '../durability/pieces.js';
import { Occurrence } from './occurrence.js';

/** What is known of a byte. */
const CURRENT = 1;
const DURABLE = 2;
const BOTH = CURRENT | DURABLE;

/**
 * The current and the durable bytes of some lines. To keep all of PM would cost its size, so a first reading of a
 * trace keeps none and only gathers the lines that are `wanted`; a second reading is given those.
 * Values matter only for a piece with a `mark`: one of a locked instruction, or one stored over a change.
 */
export class StoredValues {
  readonly wanted = new LineTable();
  /** Whether a store to one of the lines had no value. */
  hasGaps = false;
  readonly isActive: boolean;
  private readonly current: Uint8Array;
  private readonly durable: Uint8Array;
  private readonly known: Uint8Array;
  /** By place: a store that was not yet durable when a locked instruction took its word, and what it had stored. */
  private readonly origins = new Map<number, { store: Occurrence; bytes: Uint8Array }>();
  private readonly lineBytes: number;

  /** The `head` of each of `lines` is its number. */
  constructor(
    private readonly durability: Durability,
    startsAsZeros: boolean,
    private readonly lines: LineTable = new LineTable(),
  ) {
    this.lineBytes = durability.policy.lineBytes;
    this.isActive = lines.size > 0;
    this.current = new Uint8Array(lines.size * this.lineBytes);
    this.durable = new Uint8Array(this.current.length);
    this.known = new Uint8Array(this.current.length).fill(startsAsZeros ? BOTH : 0);
  }

  want(line: number): void {
    const { wanted } = this;
    if (this.isActive || wanted.find(line) >= 0) return;
    const slot = wanted.obtain(line);
    wanted.head[slot] = wanted.size - 1;
  }

  /** Whether a piece only puts back what is durable there, or what an earlier store is to blame for. */
  restores(piece: number): boolean {
    if (!this.isActive || !this.durability.pieces.mark[piece]) return false;
    return this.isDurableValue(piece) || this.originOf(piece) !== undefined;
  }

  isDurableValue(piece: number): boolean {
    const { pieces } = this.durability;
    const start = this.isActive ? this.startOf(pieces.line[piece]) : -1;
    if (start < 0) return false;
    for (let at = start + pieces.from[piece], end = start + pieces.to[piece]; at < end; at++) {
      if (this.known[at] !== BOTH || this.current[at] !== this.durable[at]) return false;
    }
    return true;
  }

  /** A locked instruction is about to overwrite the piece, whose store is `at`. An unlock may bring its value back. */
  lock(piece: number, at: Occurrence): void {
    const bytes = this.origins.has(at.place) ? undefined : this.bytesOf(piece);
    if (bytes) this.origins.set(at.place, { store: new Occurrence().copy(at), bytes: bytes.slice() });
  }

  /** The store, never durable, whose value the piece has put back. */
  originOf(piece: number): Occurrence | undefined {
    const origin = this.origins.size > 0 ? this.origins.get(this.durability.pieces.placeOf(piece)) : undefined;
    const bytes = origin && this.bytesOf(piece);
    return bytes && Buffer.compare(bytes, origin.bytes) === 0 ? origin.store : undefined;
  }

  dropOrigin(piece: number): void {
    const { pieces } = this.durability;
    for (let offset = 0; offset < pieces.bytesOf(piece) && this.origins.size > 0; offset++) {
      this.origins.delete(pieces.placeOf(piece) + offset);
    }
  }

  /** Whether a locked instruction stores what is there already, as a compare-and-swap does that fails. */
  changesNothing(batch: EventBatch, row: number): boolean {
    const size = batch.size[row];
    if (size === 0 || batch.flags[row] & Flag.NoValue || !this.durability.isPm(batch, row)) return false;
    const { place } = this.durability.places;
    const from = place % this.lineBytes;
    const start = from + size <= this.lineBytes ? this.startOf(place - from) : -1;
    if (start < 0) return false;
    for (let done = 0, at = start + from; done < size; done++, at++) {
      if (!(this.known[at] & CURRENT) || this.current[at] !== byteOf(batch, row, done)) return false;
    }
    return true;
  }

  /** `offset` is where the piece starts in its store. */
  store(piece: number, batch: EventBatch, row: number, offset: number): void {
    const { current, known } = this;
    const { pieces } = this.durability;
    const start = this.startOf(pieces.line[piece]);
    if (start < 0) return;
    const hasValue = !(batch.flags[row] & Flag.NoValue);
    this.hasGaps ||= !hasValue;
    for (let at = start + pieces.from[piece], end = start + pieces.to[piece]; at < end; at++) {
      current[at] = byteOf(batch, row, offset++);
      known[at] = hasValue ? known[at] | CURRENT : known[at] & ~CURRENT;
    }
  }

  /** Comes before the store that takes the piece's place. */
  overwrite(piece: number): void {
    const { known } = this;
    const { pieces } = this.durability;
    const start = pieces.stage[piece] === Stage.Dirty ? -1 : this.startOf(pieces.line[piece]);
    if (start < 0) return;
    // What was flushed may persist or not, so neither value can be relied on.
    this.dropOrigin(piece);
    for (let at = start + pieces.from[piece], end = start + pieces.to[piece]; at < end; at++) known[at] &= CURRENT;
  }

  persist(piece: number): void {
    const { pieces } = this.durability;
    const start = this.startOf(pieces.line[piece]);
    if (start < 0) return;
    this.dropOrigin(piece);
    for (let at = start + pieces.from[piece], end = start + pieces.to[piece]; at < end; at++) {
      this.durable[at] = this.current[at];
      this.known[at] = this.known[at] & CURRENT ? BOTH : 0;
    }
  }

  /** An image shows stores that may not be durable. Only the rest is news, and counts as durable. */
  takeImage(batch: EventBatch, row: number): void {
    const { current, durable, known } = this;
    this.eachByte(batch, row, (at, offset) => {
      const byte = byteOf(batch, row, offset);
      if (known[at] & CURRENT && current[at] === byte) return;
      current[at] = durable[at] = byte;
      known[at] = BOTH;
    });
  }

  /** A new heap object holds whatever the allocator left there. */
  forget(batch: EventBatch, row: number): void {
    this.eachByte(batch, row, (at) => {
      this.known[at] = 0;
    });
  }

  private eachByte(batch: EventBatch, row: number, visit: (at: number, offset: number) => void): void {
    const { lineBytes } = this;
    const { places } = this.durability;
    for (let done = 0; done < batch.size[row]; done += places.extent) {
      places.seek(batch.addr[2 * row], batch.addr[2 * row + 1], done);
      if (!places.mapping) continue;
      const from = places.place;
      const to = from + Math.min(batch.size[row] - done, places.extent);
      for (const line of this.lines.within(from, to, lineBytes)) {
        const shift = this.startOf(line) - line;
        const end = Math.min(to, line + lineBytes);
        for (let place = Math.max(from, line); place < end; place++) visit(place + shift, done + place - from);
      }
    }
  }

  /** A view of the piece's bytes, if they are known. */
  private bytesOf(piece: number): Uint8Array | undefined {
    const { pieces } = this.durability;
    const start = this.startOf(pieces.line[piece]);
    if (start < 0 || !(this.known[start + pieces.from[piece]] & CURRENT)) return undefined;
    return this.current.subarray(start + pieces.from[piece], start + pieces.to[piece]);
  }

  private startOf(line: number): number {
    const slot = this.lines.find(line);
    return slot < 0 ? -1 : this.lines.head[slot] * this.lineBytes;
  }
}

function byteOf({ dataOffsets, data, value }: EventBatch, row: number, offset: number): number {
  const wide = dataOffsets[row + 1] - dataOffsets[row];
  if (wide > 0) return offset < wide ? data[dataOffsets[row] + offset] : 0;
  return offset < 8 ? (value[2 * row + (offset >> 2)] >>> (8 * (offset & 3))) & 255 : 0;
}
