import type { Data } from 'apache-arrow/data';
import { Endianness } from 'apache-arrow/fb/endianness';
import { Schema as FlatSchema } from 'apache-arrow/fb/schema';
import { RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { Schema } from 'apache-arrow/schema';
import type { DataType } from 'apache-arrow/type';
import type { Vector } from 'apache-arrow/vector';
import { CompressedVectorLoader } from 'apache-arrow/visitor/vectorloader';
import type { StoredBatch, StoredSchema } from '../../trace/arrow/message.js';

// Another library's columns may be of any type, so apache-arrow gives the decoded buffers their meaning.

export interface TableContext {
  schema: Schema;
  dictionaries: Map<number, Vector>;
}

export function decodeSchema({ table, metadataVersion }: StoredSchema): Schema {
  const flat = new FlatSchema().__init(table.position, table.bytes);
  if (flat.endianness() !== Endianness.Little) throw new RangeError('it is big-endian');
  return Schema.decode(flat, new Map(), metadataVersion);
}

export function loadColumns(batch: StoredBatch, types: DataType[], { schema, dictionaries }: TableContext): Data[] {
  const { metadataVersion } = schema;
  const { nodes, buffers, variadicBufferCounts } = RecordBatch.decode(batch.header, metadataVersion);
  if (variadicBufferCounts.some((count) => count > buffers.length)) throw new RangeError('a batch lacks buffers');
  const chunks = batch.buffers.map((buffer) => buffer.decoded());
  const loader = new CompressedVectorLoader(
    chunks,
    nodes,
    buffers,
    dictionaries,
    metadataVersion,
    variadicBufferCounts,
  );
  const columns = loader.visitMany(types);
  if (columns.some(({ length }) => length !== batch.rows)) throw new RangeError('its columns differ in length');
  return columns;
}
