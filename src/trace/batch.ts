import { atLeast } from '../support/columns.js';
import type { Kind } from './kinds.js';

export const BATCH_ROWS = 65_536;
/** A batch counts as full once it holds this many bytes of wide values. */
const BATCH_DATA_BYTES = 4 << 20;
const WORD = 2 ** 32;

/**
 * Events as columns. Row `i` of a 64-bit column is the words `2 * i` (low) and `2 * i + 1` (high).
 * A reader reuses its batch, so a consumer copies what it wants to keep, and changes nothing.
 */
export class EventBatch {
  length = 0;
  readonly thread: Uint32Array;
  readonly kind: Uint8Array;
  readonly addr: Uint32Array;
  readonly size: Float64Array;
  /** Stored bytes, little-endian, when there are at most 8. */
  readonly value: Uint32Array;
  /** Index into the trace's `sites`; 0 is none. */
  readonly site: Uint32Array;
  /** Instructions that the thread ran since its last event, not counting either event. */
  readonly gap: Uint32Array;
  /** 0, or n when the address depends on the thread's n-th latest load. */
  readonly dep: Uint8Array;
  /** With `info.chains`: the cycles that the reference core needs from the thread's last event to start this one. */
  readonly chain: Uint32Array;
  /** With `info.chains`: the further cycles until a load's address or a branch's condition is ready, or else all before it is done. */
  readonly wait: Uint16Array;
  readonly flags: Uint8Array;
  /** Index into the trace's `labels`; 0 is none. */
  readonly label: Uint32Array;
  /** Stored bytes when there are more than 8: row `i` has `data[dataOffsets[i]]` up to `data[dataOffsets[i + 1]]`. */
  readonly dataOffsets: Uint32Array;
  data = new Uint8Array(0);
  /** Where a reader knows that a column has not changed since an earlier batch, it has the same token here. */
  readonly tokens: Partial<Record<keyof EventBatch, object>> = {};

  constructor(readonly capacity: number = BATCH_ROWS) {
    this.thread = new Uint32Array(capacity);
    this.kind = new Uint8Array(capacity);
    this.addr = new Uint32Array(2 * capacity);
    this.size = new Float64Array(capacity);
    this.value = new Uint32Array(2 * capacity);
    this.site = new Uint32Array(capacity);
    this.gap = new Uint32Array(capacity);
    this.dep = new Uint8Array(capacity);
    this.chain = new Uint32Array(capacity);
    this.wait = new Uint16Array(capacity);
    this.flags = new Uint8Array(capacity);
    this.label = new Uint32Array(capacity);
    this.dataOffsets = new Uint32Array(capacity + 1);
  }

  get full(): boolean {
    return this.length >= this.capacity || this.dataOffsets[this.length] >= BATCH_DATA_BYTES;
  }

  clear(): void {
    this.length = 0;
  }

  /** Appends an event with its other columns zero, and returns its row. The batch must have room. */
  push(thread: number, kind: Kind, addrLow: number, addrHigh: number, size: number): number {
    const row = this.length++;
    this.thread[row] = thread;
    this.kind[row] = kind;
    this.addr[2 * row] = addrLow;
    this.addr[2 * row + 1] = addrHigh;
    this.size[row] = size;
    this.value[2 * row] = this.value[2 * row + 1] = 0;
    this.site[row] = this.gap[row] = this.label[row] = 0;
    this.dep[row] = this.chain[row] = this.wait[row] = this.flags[row] = 0;
    this.dataOffsets[row + 1] = this.dataOffsets[row];
    return row;
  }

  /** `push` for an address below 2^53. */
  pushAt(thread: number, kind: Kind, address: number, size: number): number {
    return this.push(thread, kind, address >>> 0, Math.floor(address / WORD), size);
  }

  /** Appends a copy of a row of another batch of the same trace. */
  pushFrom(source: EventBatch, from: number): number {
    const { addr, dataOffsets } = source;
    const row = this.push(
      source.thread[from],
      source.kind[from],
      addr[2 * from],
      addr[2 * from + 1],
      source.size[from],
    );
    this.value[2 * row] = source.value[2 * from];
    this.value[2 * row + 1] = source.value[2 * from + 1];
    this.site[row] = source.site[from];
    this.gap[row] = source.gap[from];
    this.dep[row] = source.dep[from];
    this.chain[row] = source.chain[from];
    this.wait[row] = source.wait[from];
    this.flags[row] = source.flags[from];
    this.label[row] = source.label[from];
    if (dataOffsets[from + 1] > dataOffsets[from]) this.setBytes(source.bytes(from));
    return row;
  }

  /** Sets the stored bytes of the last row. */
  setBytes(bytes: Uint8Array, start = 0, length: number = bytes.length - start): void {
    const row = this.length - 1;
    if (length <= 8) {
      this.value[2 * row] = this.value[2 * row + 1] = 0;
      for (let i = 0; i < length; i++) this.value[2 * row + (i >> 2)] |= bytes[start + i] << (8 * (i & 3));
      return;
    }
    const offset = this.dataOffsets[row];
    this.reserveData(offset + length);
    this.data.set(bytes.subarray(start, start + length), offset);
    this.dataOffsets[row + 1] = offset + length;
  }

  reserveData(bytes: number): void {
    this.data = atLeast(this.data, bytes);
  }

  /** A view of a row's stored bytes. Bytes past its end, up to the row's size, are zeros. */
  bytes(row: number): Uint8Array {
    const [start, end] = [this.dataOffsets[row], this.dataOffsets[row + 1]];
    if (end > start) return this.data.subarray(start, end);
    return new Uint8Array(this.value.buffer, 8 * row, Math.min(8, this.size[row]));
  }

  address(row: number): bigint {
    return joinWords(this.addr, row);
  }
}

/** A view of a batch with some of its columns replaced by others of the same capacity. */
export function withColumns(batch: EventBatch, columns: Partial<EventBatch>): EventBatch {
  const changed = Object.fromEntries(Object.keys(columns).map((name) => [name, undefined]));
  return Object.assign(Object.create(batch), columns, { tokens: { ...batch.tokens, ...changed } });
}

/** Whether the first `length` bytes of a column are its first `period` bytes over and over. */
export function isConstant(column: ArrayBufferView, length: number, period: number): boolean {
  const bytes = new Uint8Array(column.buffer, column.byteOffset, length);
  return Buffer.compare(bytes.subarray(period), bytes.subarray(0, -period)) === 0;
}

/** Exact below 2^53, where every heap is. */
export function addressAt({ addr }: EventBatch, row: number): number {
  return addr[2 * row + 1] * WORD + addr[2 * row];
}

export function joinWords(column: Uint32Array, row: number): bigint {
  return (BigInt(column[2 * row + 1]) << 32n) | BigInt(column[2 * row]);
}

export function setWords(column: Uint32Array, row: number, value: bigint): void {
  column[2 * row] = Number(value & 0xffffffffn);
  column[2 * row + 1] = Number(value >> 32n);
}

export function hex(value: bigint | number): string {
  return `0x${value.toString(16)}`;
}
