import { LINE, type Region, roundUp, type Thread } from '../kit/index.js';

/** An entry starts with its sequence number and the size of its payload. */
export const [LSN, SIZE, HEADER_BYTES] = [0, 8, 16];

export interface LogOptions {
  /** Whether each entry starts on a line of its own. */
  pad: boolean;
  /** The largest payload. */
  mostBytes: number;
}

export interface LogEntry {
  payload: Uint8Array;
  end: number;
}

/** An append-only log in a region that starts as zeros. */
export abstract class Log {
  protected start: number;
  protected tail: number;
  protected lsn = 1;

  /** Room for that many entries and a torn one, under any algorithm. */
  static bytesFor(entries: number, mostBytes: number): number {
    return 64 * LINE + (entries + 1) * extent(mostBytes);
  }

  constructor(
    region: Region,
    protected readonly options: LogOptions,
  ) {
    this.start = this.tail = region.base;
  }

  /** The entry is durable when this returns. */
  append(t: Thread, payload: Uint8Array): void {
    this.tail = this.padded(this.write(t, this.tail, payload));
    this.lsn++;
  }

  /** Returns the payloads of the whole entries, and makes the log ready for the next. */
  recover(t: Thread): Uint8Array[] {
    const payloads: Uint8Array[] = [];
    [this.tail, this.lsn] = [this.start, 1];
    for (let entry = this.read(t, this.tail); entry; entry = this.read(t, this.tail)) {
      payloads.push(entry.payload);
      this.tail = this.padded(entry.end);
      this.lsn++;
    }
    // What a torn entry left behind could pass for a part of the next one.
    const torn = extent(this.options.mostBytes);
    if (t.read(this.tail, torn).some(Boolean)) {
      t.fill(this.tail, torn);
      t.persist(this.tail, torn);
    }
    return payloads;
  }

  /** Writes the entry `lsn` durably, and returns its end. */
  protected abstract write(t: Thread, at: number, payload: Uint8Array): number;

  /** Reads the entry `lsn`, if it is whole. */
  protected abstract read(t: Thread, at: number): LogEntry | undefined;

  protected padded(address: number): number {
    return roundUp(address, this.options.pad ? LINE : 8);
  }

  /** The entry `lsn`, with `spare` bytes between its header and its payload. */
  protected entryOf(payload: Uint8Array, spare = 0): Buffer {
    const entry = Buffer.alloc(HEADER_BYTES + spare + payload.length);
    entry.writeUIntLE(this.lsn, LSN, 6);
    entry.writeUIntLE(payload.length, SIZE, 6);
    entry.set(payload, HEADER_BYTES + spare);
    return entry;
  }

  /** Writes the bytes with one barrier, and returns their end. Each line is sent off as soon as it is written. */
  protected put(t: Thread, at: number, bytes: Uint8Array, instructionsPerWord = 0): number {
    const end = at + bytes.length;
    for (let from = at, to = at; from < end; from = to) {
      to = Math.min(end, roundUp(from + 1, LINE));
      const part = bytes.subarray(from - at, to - at);
      t.compute((instructionsPerWord * part.length) / 8);
      t.write(from, part);
      t.flush(from);
    }
    t.fence();
    return end;
  }

  protected putWord(t: Thread, at: number, value: number): number {
    return this.put(t, at, new Uint8Array(BigUint64Array.of(BigInt(value)).buffer));
  }
}

/** No algorithm needs more than this for an entry. */
function extent(payloadBytes: number): number {
  return roundUp(((HEADER_BYTES + 8 + payloadBytes) * 64) / 63, LINE) + LINE;
}
