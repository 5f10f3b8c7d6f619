import { MessageHeader } from 'apache-arrow/fb/message-header';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import { StoredBuffer } from './buffers.js';
import { FlatTable } from './flat-table.js';

/** The positions of fields in Arrow's Message.fbs. */
const MESSAGE = { metadataVersion: 0, headerType: 1, header: 2, bodyLength: 3 };
const DICTIONARY = { id: 0, data: 1, isDelta: 2 };

/** A schema is left as it is stored: our own files have a fixed layout, and open without it. */
export interface StoredSchema {
  type: 'schema';
  table: FlatTable;
  metadataVersion: number;
}

/** Rows of the table, or the values of one of its dictionaries. */
export interface StoredBatch {
  type: 'batch';
  dictionary?: { id: number; isDelta: boolean };
  rows: number;
  buffers: StoredBuffer[];
  /** The lengths and null counts of its columns are here. */
  header: RecordBatch;
}

export type ArrowMessage = StoredSchema | StoredBatch;

function decodeBatch(table: FlatTable | undefined, body: Buffer): StoredBatch {
  if (!table) throw new RangeError('a batch has no header');
  const header = new RecordBatch().__init(table.position, table.bytes);
  const codec = header.compression()?.codec();
  const buffers: StoredBuffer[] = [];
  for (let index = 0, count = header.buffersLength(); index < count; index++) {
    const span = header.buffers(index);
    const [offset, length] = [Number(span?.offset()), Number(span?.length())];
    if (!(offset >= 0 && length >= 0 && offset + length <= body.length)) {
      throw new RangeError('a buffer lies outside its batch');
    }
    buffers.push(new StoredBuffer(body.subarray(offset, offset + length), codec));
  }
  return { type: 'batch', rows: Number(header.length()), buffers, header };
}

/** `readBody` is called once, with the length that the metadata gives. */
export function decodeMessage(metadata: Uint8Array, readBody: (bytes: number) => Buffer): ArrowMessage {
  const message = FlatTable.root(metadata);
  const table = message.table(MESSAGE.header);
  if (!table) throw new RangeError('a message has no header');
  const body = readBody(message.integer(MESSAGE.bodyLength, 8));
  switch (message.integer(MESSAGE.headerType, 1)) {
    case MessageHeader.Schema:
      return { type: 'schema', table, metadataVersion: message.integer(MESSAGE.metadataVersion, 2) };
    case MessageHeader.RecordBatch:
      return decodeBatch(table, body);
    case MessageHeader.DictionaryBatch: {
      const dictionary = { id: table.integer(DICTIONARY.id, 8), isDelta: table.integer(DICTIONARY.isDelta, 1) !== 0 };
      return { ...decodeBatch(table.table(DICTIONARY.data), body), dictionary };
    }
    default:
      throw new RangeError('a message is of no known type');
  }
}
