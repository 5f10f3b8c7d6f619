import { crc32 } from 'node:zlib';
import { Block } from 'apache-arrow/fb/block';
import { KeyValue } from 'apache-arrow/fb/key-value';
import { FlatTable } from './flat-table.js';
import { SUMMARY_CHECKSUM_KEY, SUMMARY_KEY, type Summary, VERSION_KEY } from './layout.js';
import type { StoredSchema } from './message.js';

const BLOCK_BYTES = 24;
/** The positions of fields in Arrow's File.fbs and Schema.fbs. */
const FOOTER = { metadataVersion: 0, schema: 1, dictionaries: 2, batches: 3, metadata: 4 };
const SCHEMA_METADATA = 2;

export interface FileBlock {
  offset: number;
  metaDataLength: number;
  bodyLength: number;
}

/** The index at the end of an Arrow file. */
export interface FileFooter {
  schema: StoredSchema;
  dictionaries: FileBlock[];
  batches: FileBlock[];
  /** The format version, if the schema names one. */
  version?: string;
  /** Present if pmscope wrote this very file. */
  summary?: Summary;
}

function lookUp(table: FlatTable, field: number, key: string): string | undefined {
  const entries = table.vector(field, 4).map((at) => new KeyValue().__init(table.bytes.__indirect(at), table.bytes));
  return entries.find((entry) => entry.key() === key)?.value() ?? undefined;
}

export function decodeFooter(bytes: Uint8Array): FileFooter {
  const footer = FlatTable.root(bytes);
  const blocks = (field: number): FileBlock[] =>
    footer.vector(field, BLOCK_BYTES).map((at) => {
      const block = new Block().__init(at, footer.bytes);
      return {
        offset: Number(block.offset()),
        metaDataLength: block.metaDataLength(),
        bodyLength: Number(block.bodyLength()),
      };
    });
  const table = footer.table(FOOTER.schema);
  if (!table) throw new RangeError('it has no schema');
  const version = lookUp(table, SCHEMA_METADATA, VERSION_KEY);
  const [json, checksum] = [SUMMARY_KEY, SUMMARY_CHECKSUM_KEY].map((key) => lookUp(footer, FOOTER.metadata, key));
  if (checksum !== (json && String(crc32(json)))) throw new RangeError('the summary has the wrong checksum');
  return {
    schema: { type: 'schema', table, metadataVersion: footer.integer(FOOTER.metadataVersion, 2) },
    dictionaries: blocks(FOOTER.dictionaries),
    batches: blocks(FOOTER.batches),
    version,
    summary: json === undefined ? undefined : JSON.parse(json),
  };
}
