import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { InputError, withFile } from '../../support/errors.js';
import { LIMITS } from '../limits.js';
import { decodeFooter, type FileBlock, type FileFooter } from './footer.js';
import { MAGIC, TAIL_MAGIC } from './layout.js';
import { type ArrowMessage, decodeMessage, type StoredBatch, type StoredSchema } from './message.js';

/** A message starts with this mark and the length of its metadata. */
const CONTINUATION = -1;
const FRAME_BYTES = 8;
/** A file ends with the length of its footer and the magic. */
const TAIL_BYTES = 4 + TAIL_MAGIC.length;

/** An open Arrow file or stream, whoever wrote it. One message is in memory at a time. */
export class ArrowInput {
  /** A stream stopped between two messages, without its end marker. */
  lacksEnd = false;
  private readonly descriptor: number;
  private readonly size: number;
  private reused = Buffer.alloc(0);

  /** `name` is what messages call it. */
  constructor(
    path: string,
    readonly name: string,
  ) {
    this.descriptor = withFile('read', name, () => openSync(path, 'r'));
    this.size = fstatSync(this.descriptor).size;
  }

  /** Keeps it open only while `action` runs. */
  static during<T>(path: string, name: string, action: (input: ArrowInput) => T): T {
    const input = new ArrowInput(path, name);
    try {
      return action(input);
    } finally {
      input.close();
    }
  }

  /** Only a file has one. */
  footer(): FileFooter {
    const { name, size } = this;
    const tail = size < TAIL_BYTES ? Buffer.alloc(TAIL_BYTES) : this.read(size - TAIL_BYTES, TAIL_BYTES);
    const length = tail.readUInt32LE(0);
    if (!tail.subarray(4).equals(TAIL_MAGIC) || length > size - TAIL_BYTES - MAGIC.length) {
      throw new InputError(
        `${name} is cut short: this Arrow file has no footer, so it was not written or copied whole`,
      );
    }
    const isInside = ({ offset, metaDataLength, bodyLength }: FileBlock): boolean =>
      Math.min(offset, metaDataLength, bodyLength) >= 0 && offset + metaDataLength + bodyLength <= size;
    try {
      const footer = decodeFooter(this.read(size - TAIL_BYTES - length, length));
      if ([...footer.dictionaries, ...footer.batches].every(isInside)) return footer;
    } catch {
      // Reported below, like a footer that points outside the file.
    }
    throw new InputError(`${name} is damaged: its Arrow footer cannot be read`);
  }

  schema(): StoredSchema {
    const first = this.isFile() ? this.footer().schema : this.messageAt(0).message;
    if (first?.type !== 'schema') throw new RangeError('it does not start with a schema');
    return first;
  }

  /** A file's dictionaries, then its batches. In a stream the schema comes first, and again where streams were joined. */
  *messages(): Iterable<ArrowMessage> {
    if (this.isFile()) {
      const { dictionaries, batches } = this.footer();
      for (const { offset } of [...dictionaries, ...batches]) {
        const { message } = this.messageAt(offset);
        if (!message) throw new RangeError('its footer points at no batch');
        yield message;
      }
      return;
    }
    for (let offset = 0; offset < this.size; ) {
      const { message, end } = this.messageAt(offset);
      this.lacksEnd = message !== undefined;
      offset = end;
      if (message) yield message;
    }
  }

  /** A batch whose CRC-32 is known. It is valid until the next is asked for, which reuses its memory. */
  checkedBatch({ offset, metaDataLength, bodyLength }: FileBlock, checksum: number): StoredBatch {
    const length = metaDataLength + bodyLength;
    if (this.reused.length < length) this.reused = Buffer.allocUnsafe(Math.ceil(length * 1.25));
    const bytes = this.read(offset, length, this.reused);
    if (crc32(bytes) !== checksum) throw new RangeError(`the checksum of the batch at byte ${offset} is wrong`);
    const message = this.decode(bytes.subarray(FRAME_BYTES, metaDataLength), () => bytes.subarray(metaDataLength));
    if (message.type !== 'batch') throw new RangeError('its footer points at no batch');
    return message;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private isFile(): boolean {
    return this.read(0, TAIL_MAGIC.length).equals(TAIL_MAGIC);
  }

  /** There is no message at an end marker. */
  private messageAt(offset: number): { message?: ArrowMessage; end: number } {
    let end = offset;
    const next = (length: number): Buffer => {
      end += length;
      return this.read(end - length, length);
    };
    const frame = next(FRAME_BYTES);
    if (frame.readInt32LE(0) !== CONTINUATION) throw new RangeError(`no message starts at byte ${offset}`);
    const length = frame.readInt32LE(4);
    const message = length === 0 ? undefined : this.decode(next(length), next);
    return { message, end };
  }

  /** A batch's size is checked before any of it is decompressed. */
  private decode(metadata: Buffer, readBody: (bytes: number) => Buffer): ArrowMessage {
    const message = decodeMessage(metadata, readBody);
    if (message.type === 'schema') return message;
    const bytes = message.buffers.reduce((sum, { length }) => sum + length, 0);
    this.checkLimit(bytes);
    if (message.rows < 0 || message.rows > 8 * bytes + 1) throw new RangeError('a batch has more rows than bytes');
    return message;
  }

  private checkLimit(bytes: number): void {
    if (bytes <= LIMITS.batchBytes) return;
    throw new InputError(
      `${this.name} has a batch above the limit of ${LIMITS.batchBytes} bytes; write it in smaller batches`,
    );
  }

  private read(offset: number, length: number, into?: Buffer): Buffer {
    if (!(offset >= 0 && length >= 0)) throw new RangeError('a message has a negative length');
    if (offset + length > this.size) {
      throw new InputError(`${this.name} is cut short: it ends in the middle of an Arrow message`);
    }
    this.checkLimit(length);
    const bytes = into?.subarray(0, length) ?? Buffer.allocUnsafeSlow(length);
    if (readSync(this.descriptor, bytes, 0, length, offset) < length)
      throw new RangeError('it shrank while being read');
    return bytes;
  }
}
