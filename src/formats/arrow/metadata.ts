import { DictionaryBatch as FlatDictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { Endianness } from 'apache-arrow/fb/endianness';
import { Footer } from 'apache-arrow/fb/footer';
import { Message } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import type { MetadataVersion } from 'apache-arrow/fb/metadata-version';
import { RecordBatch as FlatRecordBatch } from 'apache-arrow/fb/record-batch';
import { Schema as FlatSchema } from 'apache-arrow/fb/schema';
import { DictionaryBatch, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { Schema } from 'apache-arrow/schema';
import { ByteBuffer } from 'flatbuffers';

/** Flatbuffers trusts its offsets and lengths, so damaged ones could make it loop or allocate without end. */
class CheckedBytes extends ByteBuffer {
  private reads = 0;

  override readInt32(offset: number): number {
    const capacity = this.capacity();
    if (offset < 0 || offset + 4 > capacity || this.reads++ > 64 * capacity) {
      throw new RangeError('its metadata points outside itself');
    }
    return super.readInt32(offset);
  }
}

function decodeSchema(flat: FlatSchema | null, version: MetadataVersion): Schema {
  if (!flat) throw new RangeError('it has no schema');
  if (flat.endianness() !== Endianness.Little) throw new RangeError('it is big-endian');
  return Schema.decode(flat, new Map(), version);
}

export interface MessageMetadata {
  header: Schema | RecordBatch | DictionaryBatch;
  bodyBytes: number;
}

export function decodeMessage(bytes: Uint8Array): MessageMetadata {
  const message = Message.getRootAsMessage(new CheckedBytes(bytes));
  const [version, bodyBytes] = [message.version(), Number(message.bodyLength())];
  switch (message.headerType()) {
    case MessageHeader.Schema:
      return { bodyBytes, header: decodeSchema(message.header(new FlatSchema()), version) };
    case MessageHeader.RecordBatch:
      return { bodyBytes, header: RecordBatch.decode(message.header(new FlatRecordBatch()), version) };
    case MessageHeader.DictionaryBatch:
      return { bodyBytes, header: DictionaryBatch.decode(message.header(new FlatDictionaryBatch()), version) };
    default:
      throw new RangeError('a message is of no known type');
  }
}

/** A file's schema, and where its messages start: the dictionaries, then the batches. */
export function decodeFooter(bytes: Uint8Array): { schema: Schema; offsets: number[] } {
  const footer = Footer.getRootAsFooter(new CheckedBytes(bytes));
  const offsets: number[] = [];
  for (let at = 0; at < footer.dictionariesLength(); at++) offsets.push(Number(footer.dictionaries(at)?.offset()));
  for (let at = 0; at < footer.recordBatchesLength(); at++) offsets.push(Number(footer.recordBatches(at)?.offset()));
  return { schema: decodeSchema(footer.schema(), footer.version()), offsets };
}
