import type { Thread } from '../kit/index.js';
import { HEADER_BYTES, Log, type LogEntry, LSN, SIZE } from './log.js';

const [COUNT, PAYLOAD] = [HEADER_BYTES, HEADER_BYTES + 8];
/** A popcnt and an add. */
const INSTRUCTIONS_PER_WORD = 2;

function ones(value: number): number {
  return value === 0 ? 0 : (value % 2) + ones(Math.floor(value / 2));
}

const ONES_IN_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => ones(byte));

function popCount(lsn: number, payload: Uint8Array): number {
  return payload.reduce((sum, byte) => sum + ONES_IN_BYTE[byte], ones(lsn) + ones(payload.length));
}

/** An entry carries the number of its set bits. The log starts as zeros, so a torn entry has too few. */
export class PopLog extends Log {
  protected write(t: Thread, at: number, payload: Uint8Array): number {
    const entry = this.entryOf(payload, PAYLOAD - COUNT);
    entry.writeUIntLE(popCount(this.lsn, payload), COUNT, 6);
    t.compute((INSTRUCTIONS_PER_WORD * (HEADER_BYTES + payload.length)) / 8);
    return this.put(t, at, entry);
  }

  protected read(t: Thread, at: number): LogEntry | undefined {
    const count = t.load(at + COUNT);
    const payload = t.read(at + PAYLOAD, t.load(at + SIZE));
    if (count === 0 || count !== popCount(t.load(at + LSN), payload)) return undefined;
    return { payload, end: at + PAYLOAD + payload.length };
  }
}
