import { LINE_BYTES } from '../../formats/text/line-format.js';
import { digitsOf, WORD } from '../../formats/word.js';
import { EventBatch } from '../../trace/batch.js';
import { isStore } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace, TraceInfo } from '../../trace/trace.js';
import type { Write } from '../text-output.js';

export interface EventWriter {
  /** False for an event that the format has no record for. */
  event(batch: EventBatch, row: number): boolean;
  /** Returns what the user should know. */
  finish?(): string[];
}

export interface ExportFormat {
  name: string;
  /** What the format's own tools take its records for; none if it can say. */
  level?: TraceInfo['level'];
  writer(write: Write, trace: Trace): EventWriter;
}

/** Events from a replay, with the CPU cycle of each. */
export class TimedBatch extends EventBatch {
  readonly cycle: Float64Array = new Float64Array(this.capacity);
}

export function addressDigits({ addr }: EventBatch, row: number): string {
  return digitsOf(addr[2 * row], addr[2 * row + 1]);
}

/** Visits each line that an event covers, with its first address there and that address's offset in the event. */
export function forEachLine(batch: EventBatch, row: number, visit: (digits: string, offset: number) => void): void {
  const [low, high] = [batch.addr[2 * row], batch.addr[2 * row + 1]];
  visit(digitsOf(low, high), 0);
  for (let offset = LINE_BYTES - (low % LINE_BYTES); offset < batch.size[row]; offset += LINE_BYTES) {
    const carried = high + Math.floor((low + offset) / WORD);
    if (carried >= WORD) return;
    visit(digitsOf((low + offset) % WORD, carried), offset);
  }
}

const [NOTHING, READ, WRITE, BOTH] = [[], [false], [true], [false, true]];

/** For each access that an event makes, whether it is a write. */
export function accessesOf({ kind, size }: EventBatch, row: number): readonly boolean[] {
  if (kind[row] === Kind.Rmw) return size[row] > 0 ? BOTH : NOTHING;
  return kind[row] === Kind.Load ? READ : isStore(kind[row]) ? WRITE : NOTHING;
}
