import { LINE, type Region, roundUp, type Thread } from '../kit/index.js';

/** An entry starts with its sequence number and the size of its payload. */
export const [LSN, SIZE, HEADER_BYTES] = [0, 8, 16];

export interface LogOptions {
  /** Whether each entry starts on a line of its own. */
  pad: boolean;
  /** The largest payload. */
  mostBytes: number;
}

export interface Entry {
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
  protected abstract read(t: Thread, at: number): Entry | undefined;

  protected padded(address: number): number {
    return roundUp(address, this.options.pad ? LINE : 8);
  }

  protected writeHeader(t: Thread, at: number, payload: Uint8Array): void {
    t.store(at + LSN, this.lsn);
    t.store(at + SIZE, payload.length);
  }
}

/** No algorithm needs more than this for an entry. */
function extent(payloadBytes: number): number {
  return roundUp(((HEADER_BYTES + 8 + payloadBytes) * 64) / 63, LINE) + LINE;
}
