import { fstatSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Footer } from 'apache-arrow/fb/footer';
import { KeyValue } from 'apache-arrow/fb/key-value';
import { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import { FileBlock } from 'apache-arrow/ipc/metadata/file';
import { Schema } from 'apache-arrow/schema';
import { Builder, ByteBuffer } from 'flatbuffers';
import 'apache-arrow/ipc/metadata/message';
import { InputError } from '../../support/errors.js';
import { MAGIC, SUMMARY_CHECKSUM_KEY, SUMMARY_KEY, type Summary, VERSION_KEY } from './layout.js';

const TAIL_MAGIC = MAGIC.subarray(0, 6);
const TAIL_BYTES = 4 + TAIL_MAGIC.length;

/** The index at the end of an Arrow file. */
export interface FileFooter {
  dictionaries: FileBlock[];
  batches: FileBlock[];
  /** The format version, if the schema names one. */
  version?: string;
  /** Present if pmscope wrote this very file. */
  summary?: Summary;
}

// apache-arrow's own Footer class has no custom metadata, hence the flatbuffer calls.
export function encodeFooter(
  schema: Schema,
  dictionaries: FileBlock[],
  batches: FileBlock[],
  summary: Summary,
): Buffer {
  const builder = new Builder();
  const blockVector = (blocks: FileBlock[]): number => {
    Footer.startRecordBatchesVector(builder, blocks.length);
    for (const block of blocks.toReversed()) FileBlock.encode(builder, block);
    return builder.endVector();
  };
  const schemaAt = Schema.encode(builder, schema);
  const dictionariesAt = blockVector(dictionaries);
  const batchesAt = blockVector(batches);
  const entry = (key: string, value: string): number =>
    KeyValue.createKeyValue(builder, builder.createString(key), builder.createString(value));
  const json = JSON.stringify(summary);
  const entries = [entry(SUMMARY_KEY, json), entry(SUMMARY_CHECKSUM_KEY, String(crc32(json)))];
  const metadataAt = Footer.createCustomMetadataVector(builder, entries);
  Footer.startFooter(builder);
  Footer.addVersion(builder, MetadataVersion.V5);
  Footer.addSchema(builder, schemaAt);
  Footer.addDictionaries(builder, dictionariesAt);
  Footer.addRecordBatches(builder, batchesAt);
  Footer.addCustomMetadata(builder, metadataAt);
  Footer.finishFooterBuffer(builder, Footer.endFooter(builder));
  const footer = builder.asUint8Array();
  return Buffer.concat([footer, new Uint8Array(Int32Array.of(footer.length).buffer), TAIL_MAGIC]);
}

interface HasMetadata {
  customMetadataLength(): number;
  customMetadata(index: number): KeyValue | null;
}

function decodeFooter(bytes: Uint8Array): FileFooter {
  const list = <T>(length: number, item: (index: number) => T | null): T[] => {
    if (length > bytes.length) throw new RangeError('a list is longer than the footer');
    return Array.from({ length }, (_, index) => item(index) as T);
  };
  const lookUp = (owner: HasMetadata | null, key: string): string | undefined =>
    list(owner?.customMetadataLength() ?? 0, (index) => owner?.customMetadata(index) ?? null)
      .find((entry) => entry.key() === key)
      ?.value() ?? undefined;
  const footer = Footer.getRootAsFooter(new ByteBuffer(bytes));
  const version = lookUp(footer.schema(), VERSION_KEY);
  const [json, checksum] = [lookUp(footer, SUMMARY_KEY), lookUp(footer, SUMMARY_CHECKSUM_KEY)];
  if (checksum !== (json && String(crc32(json)))) throw new RangeError('the summary has the wrong checksum');
  return {
    dictionaries: list(footer.dictionariesLength(), (index) => footer.dictionaries(index)).map(FileBlock.decode),
    batches: list(footer.recordBatchesLength(), (index) => footer.recordBatches(index)).map(FileBlock.decode),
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
