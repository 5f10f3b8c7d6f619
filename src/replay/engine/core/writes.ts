import { Cause } from '../../codes';
import { purgeLine } from '../caches/probes';
import { setting } from '../host';
import { postedNs, writeMemory } from '../memory/controller';
import { LINE_BYTES, LINE_SHIFT } from '../settings';
import { later } from '../structures/later';
import { STORE_BUFFER, Thread, WRITE_BUFFERS } from './thread';

// The way out of a core: the store buffer, then the write-combining buffers.

/** How long the core takes to learn that a write is done, and how much longer until it can reuse the buffer. */
export class WriteCost {
  readonly issueNs: f64;
  readonly latencyNs: f64;
  readonly turnaroundNs: f64;

  constructor(path: string, moreIssueNs: f64, moreLatencyNs: f64) {
    this.issueNs = setting('cpu.lineIssueNs') + moreIssueNs;
    this.latencyNs = setting(`${path}.latencyNs`) + moreLatencyNs;
    this.turnaroundNs = setting(`${path}.turnaroundNs`);
  }
}

export const FLUSH_COST = new WriteCost('flush', setting('flush.issueNs'), 0);
export const EVICTING_FLUSH_COST = new WriteCost('flush', setting('flush.issueNs'), setting('flush.evictNs'));
export const NON_TEMPORAL_COST = new WriteCost('nonTemporal', 0, 0);

/** Puts an entry in the store buffer, which it leaves in order and not before `readyAt`. */
export function bufferStore(thread: Thread, readyAt: f64, cause: Cause): void {
  if (readyAt > thread.commitAt) {
    thread.commitAt = readyAt;
    thread.commitCause = cause;
  }
  const now = thread.now();
  if (thread.commitAt <= now) return;
  const slot = thread.nextStoreSlot;
  if (thread.storeSlots[slot] > now) thread.block(thread.storeSlots[slot], thread.commitCause);
  thread.storeSlots[slot] = thread.commitAt;
  thread.nextStoreSlot = slot + 1 === STORE_BUFFER ? 0 : slot + 1;
}

/** Sends a line on its way to memory, or for a clean line just the request. Returns when it is done. */
export function sendLine(thread: Thread, line: u64, hasData: bool, cost: WriteCost): f64 {
  const ready = later(thread.horizon(), thread.nextWriteAt);
  const start = later(ready, thread.writeBuffers.earliest());
  const done = (hasData ? writeMemory(thread, line, start) : start) + cost.latencyNs;
  thread.nextWriteAt = start + cost.issueNs;
  thread.writeBuffers.holdUntil(done - (hasData ? postedNs(line) : 0) + cost.turnaroundNs);
  thread.writesDoneAt = later(thread.writesDoneAt, done);
  thread.writesReleasedAt = later(thread.writesReleasedAt, done + cost.turnaroundNs);
  thread.unfencedWrites = true;
  bufferStore(thread, start, start > ready || thread.commitAt <= thread.now() ? Cause.WriteQueue : thread.commitCause);
  return done;
}

/** A line has at most 64 parts. */
const PART_SHIFT: u64 = LINE_SHIFT > 6 ? LINE_SHIFT - 6 : 0;
const WHOLE_LINE: u64 = u64.MAX_VALUE >> (64 - (<u64>LINE_BYTES >> PART_SHIFT));

function closeLine(thread: Thread, place: i32): void {
  const lines = thread.openLines;
  const parts = thread.openParts;
  const line = lines[place];
  for (; place + 1 < lines.length; place++) {
    lines[place] = lines[place + 1];
    parts[place] = parts[place + 1];
  }
  lines.pop();
  parts.pop();
  thread.expectArrival(line, sendLine(thread, line, true, NON_TEMPORAL_COST));
}

/** Writes the bytes `first` to `last` of a line past the caches. The line leaves when it is full or pushed out. */
export function combineWrite(thread: Thread, line: u64, first: u64, last: u64, dep: u32): void {
  let place = thread.openLines.indexOf(line);
  if (place < 0) {
    if (purgeLine(line, true, true)) writeMemory(thread, line, thread.horizon());
    if (thread.openLines.length === WRITE_BUFFERS) closeLine(thread, 0);
    place = thread.openLines.push(line) - 1;
    thread.openParts.push(0);
    const walkNs = thread.tlb.translationNs(line);
    if (walkNs > 0) thread.nextWriteAt = later(thread.nextWriteAt, thread.issuedAt(dep) + walkNs);
  }
  thread.openParts[place] |= (u64.MAX_VALUE << (first >> PART_SHIFT)) & (u64.MAX_VALUE >> (63 - (last >> PART_SHIFT)));
  if (thread.openParts[place] === WHOLE_LINE) closeLine(thread, place);
  else bufferStore(thread, 0, Cause.WriteQueue);
}

/** Any other access to a partly filled line sends it first. */
// @inline
export function closeIfOpen(thread: Thread, line: u64): void {
  if (thread.openLines.length === 0) return;
  const place = thread.openLines.indexOf(line);
  if (place >= 0) closeLine(thread, place);
}

export function closeAllLines(thread: Thread): void {
  while (thread.openLines.length) closeLine(thread, 0);
}
