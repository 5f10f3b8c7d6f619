import { closeSync, openSync, readSync, rmSync } from 'node:fs';
import { EventBatch } from '../trace/batch.js';

// The layout of `BatchSlot` in tool/trace/stream.h.
const SLOT_COUNT = 3;
const SLOT_ROWS = 65_536;
const PADDED_ROWS = SLOT_ROWS + 208;
const HEADER_BYTES = 32;
const DATA_BYTES = 1 << 20;
const NOTE_BYTES = 1 << 18;
const NOTE_HEADER_BYTES = 16;
const COLUMNS = [
  ['addr', 8],
  ['size', 8],
  ['value', 8],
  ['thread', 4],
  ['site', 4],
  ['gap', 4],
  ['label', 4],
  ['dataOffsets', 4],
  ['chain', 4],
  ['wait', 2],
  ['kind', 1],
  ['dep', 1],
  ['flags', 1],
] as const;
const DATA_AT = HEADER_BYTES + PADDED_ROWS * COLUMNS.reduce((sum, [, width]) => sum + width, 0);
export const SLOT_BYTES = DATA_AT + DATA_BYTES + NOTE_BYTES;

/** `NoteType` in tool/trace/stream.h. */
export enum NoteType {
  Label,
  RegionLabel,
  Place,
  Node,
  Matched,
  IgnoredFile,
  Forked,
  Exiting,
  Executing,
  Continuing,
  Undecoded,
  Misnested,
  TooDeep,
  Function,
  Inlined,
  Role,
  StrayFlush,
  CallsSeen,
  Announced,
  UnfitForTransaction,
  Retried,
  PollsClock,
  Declared,
}

export interface Note {
  type: NoteType;
  first: number;
  second: number;
  text: string;
}

export interface BatchSlot {
  /** Its sites are still the tool's node numbers. */
  batch: EventBatch;
  notes: Note[];
  pmAccesses: number;
  fences: number;
  msyncs: number;
}

/** Reads one process's shared file, whose columns go straight into a batch. */
export class SlotReader {
  private readonly descriptor: number;
  private readonly batch = new EventBatch(SLOT_ROWS);
  private slotsRead = 0;

  constructor(path: string) {
    this.descriptor = openSync(path, 'r');
    rmSync(path);
  }

  /** The next slot, if the tool has started it. It must be full, or its process gone. */
  next(): BatchSlot | undefined {
    const start = (this.slotsRead % SLOT_COUNT) * SLOT_BYTES;
    const header = new Uint32Array(HEADER_BYTES / 4);
    this.read(header, HEADER_BYTES, start);
    const [sequence, rows, noteBytes, pmAccesses, fences, msyncs] = header;
    if (sequence !== this.slotsRead + 1) return undefined;
    this.slotsRead++;
    const { batch } = this;
    batch.length = rows;
    let at = start + HEADER_BYTES;
    for (const [name, width] of COLUMNS) {
      this.read(batch[name], width * (name === 'dataOffsets' ? rows + 1 : rows), at);
      at += width * PADDED_ROWS;
    }
    batch.reserveData(batch.dataOffsets[rows]);
    this.read(batch.data, batch.dataOffsets[rows], start + DATA_AT);
    return { batch, notes: this.readNotes(noteBytes, start + DATA_AT + DATA_BYTES), pmAccesses, fences, msyncs };
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private read(target: NodeJS.ArrayBufferView, bytes: number, position: number): void {
    if (bytes > 0 && readSync(this.descriptor, target, 0, bytes, position) !== bytes) {
      throw new Error("the recorder's buffer is too short");
    }
  }

  private readNotes(length: number, position: number): Note[] {
    const bytes = Buffer.allocUnsafe(length);
    this.read(bytes, length, position);
    const notes: Note[] = [];
    for (let at = 0; at < length; ) {
      const end = at + NOTE_HEADER_BYTES + bytes.readUInt32LE(at + 12);
      const text = bytes.toString('utf8', at + NOTE_HEADER_BYTES, end);
      notes.push({
        type: bytes.readUInt32LE(at),
        first: bytes.readUInt32LE(at + 4),
        second: bytes.readUInt32LE(at + 8),
        text,
      });
      at = end;
    }
    return notes;
  }
}
