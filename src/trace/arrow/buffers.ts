import { CompressionType } from 'apache-arrow/fb/compression-type';
import type * as Lz4 from 'lz4-napi';
import { loadNative } from '../../support/native.js';
import { zstd } from '../../support/zstd.js';

/** In a compressed batch, each buffer's decompressed length comes before it, or -1 where it is stored as it is. */
export const PREFIX_BYTES = 8;
export const STORED_RAW = -1n;

let lz4: typeof Lz4 | undefined;

/** Returns how many bytes the payload holds. */
function decompress(codec: CompressionType, payload: Buffer, target: Uint8Array): number {
  if (codec === CompressionType.ZSTD) return zstd().decompress(target, payload);
  // Only other libraries write LZ4.
  lz4 ??= loadNative<typeof Lz4>('lz4-napi', 'an Arrow file compressed with LZ4');
  const bytes = lz4.decompressFrameSync(payload);
  bytes.copy(target);
  return bytes.length;
}

/** One buffer of an Arrow batch. Nothing is decompressed until it is asked for. */
export class StoredBuffer {
  /** Once decoded. */
  readonly length: number;
  private readonly payload: Buffer;
  private readonly codec?: CompressionType;

  constructor(
    readonly stored: Buffer,
    batchCodec: CompressionType | undefined,
  ) {
    const hasPrefix = batchCodec !== undefined && stored.length > 0;
    const declared = hasPrefix ? stored.readBigInt64LE(0) : STORED_RAW;
    this.payload = hasPrefix ? stored.subarray(PREFIX_BYTES) : stored;
    this.codec = declared === STORED_RAW ? undefined : batchCodec;
    this.length = declared === STORED_RAW ? this.payload.length : Number(declared);
    if (this.length < 0) throw new RangeError('a buffer has a negative length');
  }

  /** It must fill `target` exactly. */
  decodeInto(target: Uint8Array): void {
    const { length, codec, payload } = this;
    if (length !== target.length) throw new RangeError('a buffer has the wrong length');
    if (length === 0) return;
    if (codec === undefined) target.set(payload);
    else if (decompress(codec, payload, target) !== length) throw new RangeError('a buffer has the wrong length');
  }

  /** Aligned for any typed array. */
  decoded(): Uint8Array {
    if (this.codec === undefined && this.payload.byteOffset % 8 === 0) return this.payload;
    const target = new Uint8Array(this.length);
    this.decodeInto(target);
    return target;
  }
}
