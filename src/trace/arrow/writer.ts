import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { CompressionType } from 'apache-arrow/fb/compression-type';
import { FileBlock } from 'apache-arrow/ipc/metadata/file';
import {
  BodyCompression,
  BufferRegion,
  DictionaryBatch,
  FieldNode,
  Message,
  RecordBatch,
} from 'apache-arrow/ipc/metadata/message';
import type { Schema } from 'apache-arrow/schema';
import { breathe } from '../../support/cleanup.js';
import { type ByteSink, writeWhole } from '../../support/output-file.js';
import { VERSION } from '../../support/package.js';
import { type EventBatch, isConstant } from '../batch.js';
import { KIND_NAMES } from '../kind-names.js';
import type { Trace, TraceInfo } from '../trace.js';
import { BodyEncoder, padded } from './compression.js';
import { bytesOf, DictionaryId, type FixedColumn, fixedBuffer, fixedColumns, MAGIC } from './layout.js';
import { encodeFooter, traceSchema } from './metadata.js';

/** A long trace's dictionaries are padded to fill this, which spares copying its batches. */
const HEAD_ROOM = 2 ** 19;
const LONG_BYTES = 32 * HEAD_ROOM;
const CONTINUATION = -1;
const END_OF_STREAM = new Uint8Array(Int32Array.of(CONTINUATION, 0).buffer);

function frame(header: Schema | RecordBatch | DictionaryBatch, bodyBytes: number): Buffer {
  const metadata = Message.encode(Message.from(header, bodyBytes));
  const framed = Buffer.alloc(8 + padded(metadata.length));
  framed.writeInt32LE(CONTINUATION, 0);
  framed.writeInt32LE(framed.length - 8, 4);
  framed.set(metadata, 8);
  return framed;
}

function splitSizes(size: Float64Array, rows: number, words: Uint32Array): void {
  words.fill(0, 0, 2 * rows);
  for (let row = 0; row < rows; row++) {
    const bytes = size[row];
    words[2 * row] = bytes;
    if (bytes > 0xffffffff) words[2 * row + 1] = bytes * 2 ** -32;
  }
}

class MessageWriter {
  readonly threads = new Set<number>();
  readonly digest = createHash('sha256');
  readonly blocks: FileBlock[] = [];
  readonly checksums: number[] = [];
  events = 0;
  private sizeWords = new Uint32Array(0);

  constructor(
    private readonly file: ByteSink,
    private readonly encoder: BodyEncoder,
  ) {}

  writeBatch(batch: EventBatch, columns: readonly FixedColumn[]): void {
    const { length: rows, size, thread } = batch;
    if (this.sizeWords.length < 2 * rows) this.sizeWords = new Uint32Array(2 * batch.capacity);
    const { sizeWords } = this;
    splitSizes(size, rows, sizeWords);
    const oneThread = isConstant(thread, 4 * rows, 4);
    for (let row = 0, last = -1; row < (oneThread ? 1 : rows); row++) {
      if (thread[row] === last) continue;
      last = thread[row];
      this.threads.add(last);
    }
    this.events += rows;
    const fixed = columns.map((column) => fixedBuffer(batch, column, sizeWords));
    const buffers = [...fixed, bytesOf(batch.data, batch.dataOffsets[rows])];
    this.writeColumns(rows, columns.length, buffers, (header) => header);
  }

  /** Pads the file to `endAt`, unless it gets longer anyway. */
  writeDictionary(id: DictionaryId, strings: readonly string[], endAt = 0): void {
    const text = Buffer.allocUnsafe(strings.reduce((sum, string) => sum + Buffer.byteLength(string), 0));
    const offsets = new Uint32Array(strings.length + 1);
    for (let row = 0; row < strings.length; row++)
      offsets[row + 1] = offsets[row] + text.write(strings[row], offsets[row]);
    const buffers = [bytesOf(offsets, offsets.length), text];
    this.writeColumns(strings.length, 1, buffers, (header) => new DictionaryBatch(header, id), endAt);
  }

  /** Each column has one buffer, but for the last, which has offsets and bytes. */
  private writeColumns(
    rows: number,
    columns: number,
    buffers: Uint8Array[],
    wrap: (header: RecordBatch) => RecordBatch | DictionaryBatch,
    endAt = 0,
  ): void {
    const { body: unpadded, spans } = this.encoder.encode(buffers, rows);
    const regions = spans.flatMap(({ offset, length }, index) => [
      ...(index < columns ? [new BufferRegion(offset, 0)] : []), // no nulls, so an empty validity buffer
      new BufferRegion(offset, length),
    ]);
    const nodes = Array.from({ length: columns }, () => new FieldNode(rows, 0));
    const message = wrap(new RecordBatch(rows, nodes, regions, new BodyCompression(CompressionType.ZSTD)));
    const room = endAt && endAt - this.file.bytesWritten - frame(message, unpadded.length).length;
    const body = room > unpadded.length ? Buffer.concat([unpadded], room) : unpadded;
    const header = frame(message, body.length);
    this.blocks.push(new FileBlock(header.length, body.length, this.file.bytesWritten));
    this.checksums.push(crc32(body, crc32(header)));
    this.digest.update(header).update(body);
    this.file.write(header);
    this.file.write(body);
  }
}

export interface WriteOptions {
  /** Compress everything. A long trace is then a few times smaller, and slower to write and read. */
  compact?: boolean;
  /** Told how many bytes each batch has added to the file. */
  onWritten?(bytes: number): void;
}

export interface WrittenTrace {
  events: number;
  bytes: number;
  info: TraceInfo;
}

/**
 * Streams a trace into an Arrow file, which appears whole or not at all. Some Arrow readers want dictionaries before
 * the batches and others reject deltas, so the batches wait in a spool until the dictionaries are complete.
 */
export function writeTrace(trace: Trace, path: string, options: WriteOptions = {}): Promise<WrittenTrace> {
  return writeWhole(path, async (file) => {
    const spool = file.spool(HEAD_ROOM);
    const batches = new MessageWriter(spool, new BodyEncoder(options.compact ?? false));
    for await (const batch of trace.batches()) {
      const before = spool.bytesWritten;
      if (batch.length > 0) batches.writeBatch(batch, fixedColumns(trace.info));
      options.onWritten?.(spool.bytesWritten - before);
      await breathe();
    }
    const provenance = { pmscope: VERSION, ...trace.info.provenance };
    const { events, threads, ...stable } = {
      ...trace.info,
      provenance,
      events: batches.events,
      threads: batches.threads.size,
    };
    const schema = traceSchema(stable);
    file.write(Buffer.concat([MAGIC, frame(schema, 0)]));
    const dictionaries = new MessageWriter(file, new BodyEncoder(true));
    dictionaries.writeDictionary(DictionaryId.Kind, KIND_NAMES);
    dictionaries.writeDictionary(DictionaryId.Site, trace.sites.strings);
    dictionaries.writeDictionary(
      DictionaryId.Label,
      trace.labels.strings,
      spool.bytesWritten > LONG_BYTES ? HEAD_ROOM : 0,
    );
    for (const block of batches.blocks) block.offset += file.bytesWritten;
    await file.append(spool);
    file.write(END_OF_STREAM);

    const info: TraceInfo = { ...stable, events, threads };
    const digest = batches.digest
      .update(dictionaries.digest.digest())
      .update(info.level + info.unmapped)
      .digest('hex');
    const checksums = [...dictionaries.checksums, ...batches.checksums];
    file.write(encodeFooter(schema, dictionaries.blocks, batches.blocks, { info, digest, checksums }));
    return { events, bytes: file.bytesWritten, info };
  });
}
