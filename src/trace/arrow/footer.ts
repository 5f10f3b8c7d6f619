import { fstatSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Block } from 'apache-arrow/fb/block';
import { KeyValue } from 'apache-arrow/fb/key-value';
import { InputError } from '../../support/errors.js';
import { FlatTable } from './flat-table.js';
import { MAGIC, SUMMARY_CHECKSUM_KEY, SUMMARY_KEY, type Summary, TAIL_MAGIC, VERSION_KEY } from './layout.js';

const TAIL_BYTES = 4 + TAIL_MAGIC.length;

const BLOCK_BYTES = 24;
/** The positions of fields in Arrow's File.fbs and Schema.fbs. */
const FOOTER = { schema: 1, dictionaries: 2, batches: 3, metadata: 4 };
const SCHEMA_METADATA = 2;

export interface FileBlock {
  offset: number;
  metaDataLength: number;
  bodyLength: number;
}

/** The index at the end of an Arrow file. */
export interface FileFooter {
  dictionaries: FileBlock[];
  batches: FileBlock[];
  /** The format version, if the schema names one. */
  version?: string;
  /** Present if pmscope wrote this very file. */
  summary?: Summary;
}

function lookUp(table: FlatTable | undefined, field: number, key: string): string | undefined {
  const entries = table?.vector(field, 4).map((at) => new KeyValue().__init(table.bytes.__indirect(at), table.bytes));
  return entries?.find((entry) => entry.key() === key)?.value() ?? undefined;
}

function decodeFooter(bytes: Uint8Array): FileFooter {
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
  const version = lookUp(footer.table(FOOTER.schema), SCHEMA_METADATA, VERSION_KEY);
  const [json, checksum] = [SUMMARY_KEY, SUMMARY_CHECKSUM_KEY].map((key) => lookUp(footer, FOOTER.metadata, key));
  if (checksum !== (json && String(crc32(json)))) throw new RangeError('the summary has the wrong checksum');
  return {
    dictionaries: blocks(FOOTER.dictionaries),
    batches: blocks(FOOTER.batches),
    version,
    summary: json === undefined ? undefined : JSON.parse(json),
  };
}

/** Reads the footer of an open file that starts with the Arrow magic. */
export function readFooter(descriptor: number, name: string): FileFooter {
  const fileBytes = fstatSync(descriptor).size;
  const tail = Buffer.alloc(TAIL_BYTES);
  readSync(descriptor, tail, 0, TAIL_BYTES, Math.max(0, fileBytes - TAIL_BYTES));
  const length = tail.readUInt32LE(0);
  if (!tail.subarray(4).equals(TAIL_MAGIC) || length > fileBytes - TAIL_BYTES - MAGIC.length) {
    throw new InputError(`${name} is cut short: this Arrow file has no footer, so it was not written or copied whole`);
  }
  const bytes = new Uint8Array(length);
  readSync(descriptor, bytes, 0, length, fileBytes - TAIL_BYTES - length);
  try {
    const footer = decodeFooter(bytes);
    const inside = (block: FileBlock): boolean =>
      Math.min(block.offset, block.metaDataLength, block.bodyLength) >= 0 &&
      block.offset + block.metaDataLength + block.bodyLength <= fileBytes;
    if ([...footer.dictionaries, ...footer.batches].every(inside)) return footer;
  } catch {
    // Reported below, like a footer that points outside the file.
  }
  throw new InputError(`${name} is damaged: its Arrow footer cannot be read`);
}
