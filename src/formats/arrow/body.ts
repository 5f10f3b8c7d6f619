import type { Data } from 'apache-arrow/data';
import { CompressionType } from 'apache-arrow/fb/compression-type';
import type { RecordBatch } from 'apache-arrow/ipc/metadata/message';
import type { Schema } from 'apache-arrow/schema';
import type { DataType } from 'apache-arrow/type';
import type { Vector } from 'apache-arrow/vector';
import { CompressedVectorLoader } from 'apache-arrow/visitor/vectorloader';
import { decompressFrameSync } from 'lz4-napi';
import { sum } from '../../support/statistics.js';
import { decodedLength, decodeInto } from '../../trace/arrow/compression.js';
import { LIMITS } from '../../trace/limits.js';
import { overBatchLimit } from './messages.js';

const PREFIX_BYTES = 8;

function decompress(stored: Buffer, codec: CompressionType): Uint8Array {
  const target = new Uint8Array(decodedLength(stored));
  if (target.length === 0) return target;
  if (codec === CompressionType.ZSTD || stored.readBigInt64LE(0) < 0n) {
    decodeInto(stored, target);
    return target;
  }
  const bytes = decompressFrameSync(stored.subarray(PREFIX_BYTES));
  if (bytes.length !== target.length) throw new RangeError('a buffer has the wrong length');
  target.set(bytes);
  return target;
}

/** Its buffers, each aligned for a typed array. The lengths are checked before anything is decompressed. */
function buffersOf({ buffers, compression }: RecordBatch, body: Buffer, name: string): Uint8Array[] {
  const stored = buffers.map(({ offset, length }) => {
    if (offset < 0 || length < 0 || offset + length > body.length)
      throw new RangeError('a buffer lies outside its batch');
    return body.subarray(offset, offset + length);
  });
  if (!compression) return stored.map((bytes) => (bytes.byteOffset % 8 === 0 ? bytes : Uint8Array.from(bytes)));
  const lengths = stored.map(decodedLength);
  if (lengths.some((length) => length < 0)) throw new RangeError('a buffer has a negative length');
  if (sum(lengths) > LIMITS.batchBytes) throw overBatchLimit(name);
  return stored.map((bytes) => decompress(bytes, compression.type));
}

export interface BodyContext {
  name: string;
  schema: Schema;
  dictionaries: Map<number, Vector>;
}

export function loadColumns(header: RecordBatch, body: Buffer, types: DataType[], context: BodyContext): Data[] {
  const { name, schema, dictionaries } = context;
  const { nodes, buffers, variadicBufferCounts } = header;
  const chunks = buffersOf(header, body, name);
  const bytes = chunks.reduce((sum, { length }) => sum + length, 0);
  if (header.length < 0 || header.length > 8 * bytes + 1) throw new RangeError('a batch has more rows than bytes');
  if (variadicBufferCounts.some((count) => count > chunks.length)) throw new RangeError('a batch lacks buffers');
  const loader = new CompressedVectorLoader(
    chunks,
    nodes,
    buffers,
    dictionaries,
    schema.metadataVersion,
    variadicBufferCounts,
  );
  const columns = loader.visitMany(types);
  if (columns.some(({ length }) => length !== header.length)) throw new RangeError('its columns differ in length');
  return columns;
}
