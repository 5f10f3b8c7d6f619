import { Kind } from '../../trace/kinds.js';
import { BadRecord } from '../bad-record.js';
import type { Reject } from '../foreign-trace.js';
import type { InstructionThreads } from '../readers/instruction-threads.js';
import type { EventSink } from '../sink.js';
import type { Source } from '../source.js';
import { Word } from '../word.js';
import { readWord, viewOf, wholeRecords } from './binary-format.js';

// An entry is a 16-bit type, a 16-bit size and a pointer-sized value. The numbers are those of DynamoRIO's trace_entry.h.

enum Entry {
  Read = 0,
  Write = 1,
  Bundle = 17,
  Flush = 20,
  FlushEnd = 21,
  Thread = 22,
  Header = 25,
  Footer = 26,
  Marker = 28,
  NotFetched = 29,
  MaybeFetched = 30,
}

/** A marker has its type in the size field. */
enum Marker {
  Timestamp = 2,
  FileType = 9,
}

enum Role {
  Unknown,
  Instruction,
  Prefetch,
  /** Instruction-cache events, process ids, a thread's exit and instructions' bytes. */
  Nothing,
}

const ROLES = new Uint8Array(1 << 16);
for (const type of [10, 11, 12, 13, 14, 15, 16, 31, 48, 49]) ROLES[type] = Role.Instruction;
for (const type of [2, 3, 4, 5, 6, 7, 8, 27, 32, 33, 34, 41, 42, 43, 44, 45, 46]) ROLES[type] = Role.Prefetch;
for (const type of [9, 18, 19, 23, 24, 35, 36, 37, 38, 39, 40, 47]) ROLES[type] = Role.Nothing;

const VALUE_AT = 4;
const MOST_VERSION = 255;
/** The bits of the file type that say that the tracer kept only what missed its own small cache. */
const DATA_FILTERED = 0x101;

/** 12 for a 64-bit program and 8 for a 32-bit one, if the file starts with a header and then a thread or marker. */
export function entryBytes(head: Buffer): number | undefined {
  if (head.length < 16 || head.readUInt16LE(0) !== Entry.Header || head.readUInt32LE(VALUE_AT) > MOST_VERSION)
    return undefined;
  const bytes = head.readUInt32LE(8) === 0 ? 12 : 8;
  return [Entry.Thread, Entry.Marker].includes(head.readUInt16LE(bytes)) ? bytes : undefined;
}

/** The first time stamp in a file's head, or 0. */
export function firstTime(head: Buffer, bytes: number): bigint {
  const view = viewOf(head);
  for (let at = 0; at + bytes <= head.length; at += bytes) {
    const isTime = view.getUint16(at, true) === Entry.Marker && view.getUint16(at + 2, true) === Marker.Timestamp;
    if (isTime) return timeAt(view, at, bytes);
  }
  return 0n;
}

function timeAt(view: DataView, at: number, bytes: number): bigint {
  return bytes === 12 ? view.getBigUint64(at + VALUE_AT, true) : BigInt(view.getUint32(at + VALUE_AT, true));
}

export interface Destination {
  sink: EventSink;
  threads: InstructionThreads;
  reject: Reject;
}

/** Reads one file of a drmemtrace, a stretch at a time. The file stays closed until its first stretch. */
export class EntryCursor {
  private readonly pieces: AsyncGenerator<DataView>;
  private view = viewOf(new Uint8Array(0));
  private at = 0;
  private entries = 0;
  private hasFooter = false;
  private readonly thread = new Word();
  private readonly instruction = new Word();
  private readonly value = new Word();
  private readonly flushStart = new Word();

  /** `time` is the stamp of the stretch that comes next. `prefix` names the file in messages, where there are several. */
  constructor(
    source: Source,
    private readonly bytes: number,
    public time: bigint,
    private readonly prefix: string,
    private readonly to: Destination,
  ) {
    this.pieces = wholeRecords(source, bytes);
  }

  /** Reads on until a time stamp above `limit`, or the end of a piece. Returns false at the end of the file. */
  async advance(limit: bigint | undefined): Promise<boolean> {
    if (this.at + this.bytes > this.view.byteLength) {
      const { done, value } = await this.pieces.next();
      if (done || value.byteLength < this.bytes) {
        if (!done || !this.hasFooter) this.to.sink.info.cut ??= `${this.prefix}it does not end with a footer`;
        return false;
      }
      [this.view, this.at] = [value, 0];
    }
    if (this.entries > 0) this.to.threads.switchTo(this.thread);
    this.readUntil(limit);
    return true;
  }

  async close(): Promise<void> {
    await this.pieces.return(undefined);
  }

  private readUntil(limit: bigint | undefined): void {
    const { view, bytes } = this;
    while (this.at < view.byteLength) {
      const { at } = this;
      const [type, size] = [view.getUint16(at, true), view.getUint16(at + 2, true)];
      this.at += bytes;
      this.entries++;
      if (type === Entry.Marker && size === Marker.Timestamp) {
        this.time = timeAt(view, at, bytes);
        if (limit !== undefined && this.time > limit) return;
        continue;
      }
      try {
        this.take(type, size, readWord(view, at + VALUE_AT, this.value, bytes - VALUE_AT));
      } catch (problem) {
        this.to.reject(problem, `${this.prefix}entry ${this.entries}`);
      }
    }
  }

  private take(type: number, size: number, value: Word): void {
    const { instruction } = this;
    const { threads } = this.to;
    this.hasFooter = type === Entry.Footer;
    if (ROLES[type] === Role.Instruction || type === Entry.MaybeFetched) {
      const isRepeat = type === Entry.MaybeFetched && value.low === instruction.low && value.high === instruction.high;
      // With size 0, a filtered trace only says where its next access is.
      if (size > 0 && !isRepeat) threads.instruction();
      instruction.copy(value);
    } else if (type === Entry.Read || type === Entry.Write) {
      threads.access(type === Entry.Read ? Kind.Load : Kind.Store, value, size, instruction);
    } else if (ROLES[type] === Role.Prefetch) {
      threads.access(Kind.Prefetch, value, size, instruction);
    } else if (ROLES[type] !== Role.Nothing) {
      this.takeRare(type, size, value);
    }
  }

  private takeRare(type: number, size: number, value: Word): void {
    const { instruction, flushStart } = this;
    const { sink, threads } = this.to;
    switch (type) {
      case Entry.NotFetched:
        instruction.copy(value);
        break;
      case Entry.Bundle:
        for (let count = 0; count < size; count++) threads.instruction();
        // The entry gives lengths only, so the accesses that follow it have no site.
        instruction.setNumber(0);
        break;
      case Entry.Flush:
        if (size > 0) threads.access(Kind.Flush, value, size, instruction);
        else flushStart.copy(value);
        break;
      case Entry.FlushEnd:
        threads.access(Kind.Flush, flushStart, (value.low - flushStart.low) >>> 0, instruction);
        break;
      case Entry.Thread:
      case Entry.Header:
        if (type === Entry.Thread) this.thread.copy(value);
        threads.switchTo(this.thread);
        break;
      case Entry.Marker:
        if (size === Marker.FileType && value.low & DATA_FILTERED) {
          sink.note('the tracer kept only the accesses that missed its own first-level cache, so counts are too low');
        }
        break;
      case Entry.Footer:
        break;
      default:
        throw new BadRecord(`expected a drmemtrace entry, found the type ${type}`);
    }
  }
}
