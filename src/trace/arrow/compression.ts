import zstd from 'zstd-napi/binding.js';

/** Arrow puts each buffer's decompressed length before it, or -1 where the buffer is stored as it is. */
const PREFIX_BYTES = 8;
const STORED_RAW = -1n;
const ZSTD_LEVEL = 1;

export interface Span {
  offset: number;
  length: number;
}

export function padded(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}

/** Compresses the buffers of one message after another into a reused body. */
export class BodyEncoder {
  private readonly context = new zstd.CCtx();
  private body = Buffer.alloc(0);

  encode(buffers: readonly Uint8Array[], _rows: number): { body: Uint8Array; spans: Span[] } {
    const most = buffers.reduce((sum, { length }) => sum + padded(PREFIX_BYTES + zstd.compressBound(length)), 0);
    if (this.body.length < most) this.body = Buffer.allocUnsafe(most);
    let end = 0;
    const spans = buffers.map((buffer) => {
      const span = { offset: end, length: buffer.length > 0 ? this.put(buffer, end) : 0 };
      end = padded(end + span.length);
      this.body.fill(0, span.offset + span.length, end);
      return span;
    });
    return { body: this.body.subarray(0, end), spans };
  }

  private put(buffer: Uint8Array, offset: number): number {
    const target = this.body.subarray(offset + PREFIX_BYTES);
    const packed = this.context.compress(target, buffer, ZSTD_LEVEL);
    const raw = packed >= buffer.length;
    if (raw) target.set(buffer);
    this.body.writeBigInt64LE(raw ? STORED_RAW : BigInt(buffer.length), offset);
    return PREFIX_BYTES + (raw ? buffer.length : packed);
  }
}

let decompressor: zstd.DCtx | undefined;

/** The length that a buffer of a compressed message has once decoded. */
export function decodedLength(stored: Buffer): number {
  if (stored.length === 0) return 0;
  const length = stored.readBigInt64LE(0);
  return length === STORED_RAW ? stored.length - PREFIX_BYTES : Number(length);
}

/** Decodes a buffer of a Zstandard-compressed message into `target`, which it must fill exactly. */
export function decodeInto(stored: Buffer, target: Uint8Array): void {
  if (decodedLength(stored) !== target.length) throw new RangeError('a buffer has the wrong length');
  if (target.length === 0) return;
  const payload = stored.subarray(PREFIX_BYTES);
  decompressor ??= new zstd.DCtx();
  if (stored.readBigInt64LE(0) === STORED_RAW) target.set(payload);
  else if (decompressor.decompress(target, payload) !== target.length) throw new RangeError('a buffer is too short');
}
