import { compressBound, zstd } from '../../support/zstd.js';
import { isConstant } from '../batch.js';
import { PREFIX_BYTES, STORED_RAW } from './buffers.js';

const ZSTD_LEVEL = 1;
/** For the 64-bit columns of a long trace. On recorded sizes it takes half the time, for a sixth more bytes. */
const HURRIED_LEVEL = -5;
/** The fastest level codes a constant 64-bit column word by word, which is slow to decode. */
const CONSTANT_LEVEL = 6;

export interface BufferSpan {
  offset: number;
  length: number;
}

export function padded(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}

/** Decompressing an event can cost more than replaying it, so a long trace spends up to this many bytes on speed. */
const RAW_BUDGET_BYTES = 10.5;
/** A buffer that shrinks further is as quick to compress and decompress as to write, check and read whole. */
const LEAST_RAW_RATIO = 1 / 6;
/** A trace is compressed whole for this many events, and then one batch in so many to see what each column needs. */
const COMPACT_EVENTS = 2 ** 20;
const SAMPLE_EVERY = 64;

/** The buffers that are cheapest to store as they are, for the decoding that it saves, within the budget. */
function worthStoringRaw(buffers: readonly Uint8Array[], spans: readonly BufferSpan[], rows: number): Set<number> {
  let spare = RAW_BUDGET_BYTES * rows - spans.reduce((sum, { length }) => sum + length, 0);
  const ratio = (index: number): number => spans[index].length / buffers[index].length;
  const varied = [...buffers.keys()].filter((index) => ratio(index) > LEAST_RAW_RATIO);
  const raw = new Set<number>();
  for (const index of varied.sort((a, b) => ratio(b) - ratio(a))) {
    const growth = buffers[index].length - spans[index].length;
    if (growth > spare) continue;
    spare -= growth;
    raw.add(index);
  }
  return raw;
}

/** Compresses the buffers of one message after another into a reused body. */
export class BodyEncoder {
  private readonly zstd = zstd();
  private body = Buffer.alloc(0);
  private readonly constants: { key: string; packed: Buffer }[] = [];
  private raw = new Set<number>();
  private rows = 0;
  private messages = 0;
  private hurriedLength = 0;

  /** `compact`: the smallest file, however long the trace. */
  constructor(private readonly compact: boolean) {}

  encode(buffers: readonly Uint8Array[], rows: number): { body: Uint8Array; spans: BufferSpan[] } {
    const most = buffers.reduce((sum, { length }) => sum + padded(PREFIX_BYTES + compressBound(length)), 0);
    if (this.body.length < most) this.body = Buffer.allocUnsafe(most);
    this.rows += rows;
    const sampling = !this.compact && this.rows > COMPACT_EVENTS && this.messages++ % SAMPLE_EVERY === 0;
    if (sampling) this.raw.clear();
    this.hurriedLength = this.messages > 0 ? 8 * rows : 0;
    let end = 0;
    const spans = buffers.map((buffer, index) => {
      const span = { offset: end, length: buffer.length > 0 ? this.put(buffer, end, index) : 0 };
      end = padded(end + span.length);
      this.body.fill(0, span.offset + span.length, end);
      return span;
    });
    if (sampling) this.raw = worthStoringRaw(buffers, spans, rows);
    return { body: this.body.subarray(0, end), spans };
  }

  /** A constant column is compressed once. */
  private compress(buffer: Uint8Array, target: Buffer, index: number): number {
    if (!isConstant(buffer, buffer.length, 8)) {
      return this.zstd.compress(target, buffer, buffer.length === this.hurriedLength ? HURRIED_LEVEL : ZSTD_LEVEL);
    }
    const key = `${buffer.length} ${buffer.subarray(0, 8).join()}`;
    if (this.constants[index]?.key !== key) {
      const packed = Buffer.from(target.subarray(0, this.zstd.compress(target, buffer, CONSTANT_LEVEL)));
      this.constants[index] = { key, packed };
    }
    return this.constants[index].packed.copy(target);
  }

  /** Older Polars cannot read a raw buffer, so even one that does not shrink is stored raw only to gain speed. */
  private put(buffer: Uint8Array, offset: number, index: number): number {
    const target = this.body.subarray(offset + PREFIX_BYTES);
    const raw = this.raw.has(index);
    if (raw) target.set(buffer);
    this.body.writeBigInt64LE(raw ? STORED_RAW : BigInt(buffer.length), offset);
    return PREFIX_BYTES + (raw ? buffer.length : this.compress(buffer, target, index));
  }
}
