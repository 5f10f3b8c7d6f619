import type { Thread } from '../kit/index.js';
import { HEADER_BYTES, Log, type LogEntry, SIZE } from './log.js';

/** A footer repeats the sequence number once the rest of the entry is durable. */
export class ClassicLog extends Log {
  protected write(t: Thread, at: number, payload: Uint8Array): number {
    const end = this.put(t, at, this.entryOf(payload));
    return this.putWord(t, this.padded(end), this.lsn);
  }

  protected read(t: Thread, at: number): LogEntry | undefined {
    const size = t.load(at + SIZE);
    const footer = this.padded(at + HEADER_BYTES + size);
    if (size === 0 || t.follow(footer) !== this.lsn) return undefined;
    return { payload: t.read(at + HEADER_BYTES, size), end: footer + 8 };
  }
}
