import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Schema } from 'apache-arrow/schema';
import { InputError, withFile } from '../../support/errors.js';
import { LIMITS } from '../../trace/limits.js';
import type { Source } from '../source.js';
import { decodeFooter, decodeMessage, type MessageMetadata } from './metadata.js';

const CONTINUATION = -1;
/** The footer's length and the closing magic. */
const TAIL_BYTES = 10;

export interface ArrowMessage {
  header: MessageMetadata['header'];
  body: Buffer;
}

export function overBatchLimit(name: string): InputError {
  return new InputError(
    `${name} has a batch above the limit of ${LIMITS.batchBytes} bytes; write it in smaller batches`,
  );
}

/** The messages of an Arrow file or stream, one in memory at a time. */
export class ArrowMessages {
  /** A stream stopped between two messages, without its end marker. */
  lacksEnd = false;
  private readonly descriptor: number;
  private readonly size: number;

  constructor(
    private readonly source: Source,
    private readonly isFile: boolean,
  ) {
    this.descriptor = withFile('read', source.name, () => openSync(source.path, 'r'));
    this.size = fstatSync(this.descriptor).size;
  }

  schema(): Schema {
    const header = this.isFile ? this.footer().schema : this.messageAt(0)?.header;
    if (!(header instanceof Schema)) throw new RangeError('it does not start with a schema');
    return header;
  }

  /** In a stream, the schema comes first; streams joined end to end each have theirs. */
  *all(): Iterable<ArrowMessage> {
    if (this.isFile) {
      for (const offset of this.footer().offsets) {
        const message = this.messageAt(offset);
        if (!message) throw new RangeError('its footer points at no batch');
        yield message;
      }
      return;
    }
    for (let offset = 0; offset < this.size; ) {
      const message = this.messageAt(offset);
      this.lacksEnd = message !== undefined;
      offset = message?.end ?? offset + 8;
      if (message) yield message;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private footer(): ReturnType<typeof decodeFooter> {
    const length = this.read(this.size - TAIL_BYTES, 4).readUInt32LE();
    return decodeFooter(this.read(this.size - TAIL_BYTES - length, length));
  }

  /** Nothing at an end marker. */
  private messageAt(offset: number): (ArrowMessage & { end: number }) | undefined {
    const prefix = this.read(offset, 8);
    if (prefix.readInt32LE(0) !== CONTINUATION) throw new RangeError(`no message starts at byte ${offset}`);
    const length = prefix.readInt32LE(4);
    if (length === 0) return undefined;
    const { header, bodyBytes } = decodeMessage(this.read(offset + 8, length));
    return { header, body: this.read(offset + 8 + length, bodyBytes), end: offset + 8 + length + bodyBytes };
  }

  private read(offset: number, length: number): Buffer {
    if (!(offset >= 0 && length >= 0)) throw new RangeError('a message has a negative length');
    if (offset + length > this.size) {
      throw new InputError(`${this.source.name} is cut short: it ends in the middle of an Arrow message`);
    }
    if (length > LIMITS.batchBytes) throw overBatchLimit(this.source.name);
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readSync(this.descriptor, bytes, 0, length, offset) < length)
      throw new RangeError('it shrank while being read');
    return bytes;
  }
}
