import { Flag, Kind } from '../../../trace/kinds';
import { Cause, Space } from '../../codes';
import { cachedLineCapacity, cachedLines, purgeLine } from '../caches/probes';
import { choice, emit, setting } from '../host';
import { chargeMedia, pm } from '../memory/controller';
import { FIXED_TIMING, flag } from '../settings';
import { later } from '../structures/later';
import { noteSyncWithoutFlushes, PAGE_SHIFT, takeDirtyPages } from './dirty-pages';
import { finishPersists, HARDWARE_PERSISTS, persistBarrier } from './persistency';
import { FENCE_HISTORY, FLUSH_HOLDS_LINE, Thread } from './thread';
import { bufferStore, closeAllLines, closeIfOpen, EVICTING_FLUSH_COST, FLUSH_COST, sendLine } from './writes';

// Flushes, fences, and the slower ways to make data durable.

/** 0 keeps the recorded instruction; the others are in the order of `Kind`. */
const FLUSH_AS: i32 = choice('flush.as', 'recorded|clflush|clflushopt|clwb');
const CLWB_EVICTS: bool = flag('flush.clwbEvicts');
const CLFLUSH_WAITS: bool = flag('flush.clflushWaits');
const MSYNC_FLUSHES: bool = flag('persistence.msyncFlushes');
const DRAIN_NS: f64 = setting('cpu.drainNs');
const REFETCH_NS: f64 = setting('flush.refetchNs');
const HAS_ADR: bool = choice('persistence.domain', 'none|adr|eadr') !== 0;
const DROPS_FLUSHES: bool = HARDWARE_PERSISTS || choice('persistence.flushes', 'keep|drop') === 1;
const COMMITS_AT_FENCES: bool = choice('persistence.pcommit', 'recorded|every-fence') === 1;
const SFENCE_NS: f64 = setting('cpu.sfenceNs');
const MFENCE_NS: f64 = setting('cpu.mfenceNs');
const PCOMMIT_NS: f64 = setting('persistence.pcommitNs');
const MSYNC_NS: f64 = setting('persistence.msyncNs');
const MSYNC_PAGE_NS: f64 = setting('persistence.msyncPageNs');
const DEEP_FLUSH_NS: f64 = setting('persistence.deepFlushNs');

let droppedFlushes: f64 = 0;
let droppedFences: f64 = 0;

/** Waits for the thread's flushes and non-temporal stores, and for at least `leastNs`. */
export function drainWrites(thread: Thread, leastNs: f64, cause: Cause): void {
  closeAllLines(thread);
  thread.awaitWrites(later(thread.writesDoneAt, thread.now() + leastNs), cause);
  thread.nextWriteAt = later(thread.nextWriteAt, thread.writesReleasedAt);
  if (thread.unfencedWrites) thread.fenceDoneAt[thread.fences++ & (FENCE_HISTORY - 1)] = thread.now();
  thread.unfencedWrites = false;
}

/** Waits until the media holds everything that the controller has taken. */
function drainDevice(thread: Thread, overheadNs: f64): void {
  const drained = pm.drain(thread.now());
  chargeMedia(thread);
  thread.block(drained + overheadNs, Cause.Sync);
}

export function pcommit(thread: Thread): void {
  if (!HAS_ADR && !COMMITS_AT_FENCES) drainDevice(thread, PCOMMIT_NS);
}

function completeWrites(thread: Thread, leastNs: f64, cause: Cause): void {
  const wrote = thread.unfencedWrites || thread.openLines.length > 0;
  drainWrites(thread, leastNs, cause);
  if (wrote && !HAS_ADR && COMMITS_AT_FENCES) drainDevice(thread, PCOMMIT_NS);
}

/** `cause` is what the wait is booked to. Anything but an sfence also waits for plain stores and holds up loads. */
export function fence(thread: Thread, kind: Kind, cause: Cause): void {
  const needless = thread.flushDropped && !thread.unfencedWrites && thread.openLines.length === 0;
  thread.flushDropped = false;
  if (HARDWARE_PERSISTS && kind !== Kind.Rmw) persistBarrier(thread);
  if (needless && kind !== Kind.Rmw) {
    droppedFences++;
    return;
  }
  const waits = thread.writesDoneAt > thread.now() || thread.openLines.length > 0;
  completeWrites(thread, kind === Kind.Sfence ? SFENCE_NS : kind === Kind.Mfence ? MFENCE_NS : 0, cause);
  if (kind !== Kind.Sfence) thread.block(later(thread.commitAt, thread.now() + (waits ? DRAIN_NS : 0)), cause);
}

function flushLine(thread: Thread, line: u64, kind: Kind): void {
  if (kind === Kind.Invalidate) {
    purgeLine(line, true, false);
    return;
  }
  const evicts = kind <= Kind.Clflushopt || CLWB_EVICTS;
  closeIfOpen(thread, line);
  if (FLUSH_HOLDS_LINE) bufferStore(thread, thread.flushedAt(line), Cause.WriteQueue);
  const done = sendLine(thread, line, purgeLine(line, evicts, true), evicts ? EVICTING_FLUSH_COST : FLUSH_COST);
  if (FLUSH_HOLDS_LINE) thread.flushes.note(line, done);
  // A flush right behind its line's miss keeps that buffer until the flush is over.
  if (line === thread.lastMiss && thread.lastMissReleasedAt > thread.now()) {
    const released = thread.lastMissReleasedAt;
    thread.ownershipRequests.postpone(released, later(released, done + FLUSH_COST.turnaroundNs));
  }
  if (evicts) thread.expectArrival(line, done + REFETCH_NS);
  if (kind !== Kind.Clflush || !CLFLUSH_WAITS) return;
  // Later writes, other flushes among them, are ordered after a clflush.
  thread.awaitWrites(done, Cause.Flush);
  thread.nextWriteAt = later(thread.nextWriteAt, done + FLUSH_COST.turnaroundNs);
  thread.fenceDoneAt[thread.fences++ & (FENCE_HISTORY - 1)] = done;
}

/** A range larger than the caches costs only what is cached of it. */
function flushLines(thread: Thread, first: u64, last: u64, kind: Kind): void {
  if (last - first < 64 || last - first < cachedLineCapacity()) {
    for (let line = first; line <= last; line++) flushLine(thread, line, kind);
    return;
  }
  const lines = cachedLines(first, last);
  for (let index = 0; index < lines.length; index++) flushLine(thread, lines[index], kind);
}

/** Flushes or invalidates the lines [first, last]. */
export function flush(thread: Thread, kind: Kind, space: Space, first: u64, last: u64, flags: u32): void {
  if (kind !== Kind.Invalidate) {
    if (space > Space.Dram || DROPS_FLUSHES) {
      droppedFlushes++;
      thread.flushDropped = space > Space.Dram;
      if (HARDWARE_PERSISTS && kind === Kind.Clflush) persistBarrier(thread);
      return;
    }
    if (FLUSH_AS) kind = Kind.Clflush + FLUSH_AS - 1;
  }
  if (flags & Flag.WholeCache) flushLines(thread, 0, u64.MAX_VALUE, kind);
  else flushLines(thread, first, last, kind);
}

/** The kernel flushes every line of each dirty page, and write-protects it again. */
export function msync(thread: Thread, first: u64, last: u64): void {
  thread.block(thread.now() + MSYNC_NS, Cause.Sync);
  if (!MSYNC_FLUSHES) return;
  const linesPerPage = (<u64>1) << PAGE_SHIFT;
  if (FIXED_TIMING) flushLines(thread, first & ~(linesPerPage - 1), last | (linesPerPage - 1), Kind.Clwb);
  if (DROPS_FLUSHES) noteSyncWithoutFlushes();
  const pages = takeDirtyPages(first >> PAGE_SHIFT, last >> PAGE_SHIFT);
  for (let index = 0; index < pages.length; index++) {
    thread.block(thread.now() + MSYNC_PAGE_NS, Cause.Sync);
    const start = pages[index] << PAGE_SHIFT;
    for (let line = start; line < start + linesPerPage && !DROPS_FLUSHES; line++) {
      flushLine(thread, line, Kind.Clwb);
      thread.block(thread.commitAt, Cause.Sync);
    }
  }
  if (HARDWARE_PERSISTS) finishPersists(thread);
  drainWrites(thread, 0, Cause.Sync);
  if (!HAS_ADR) drainDevice(thread, 0);
}

export function deepFlush(thread: Thread): void {
  drainWrites(thread, 0, Cause.Sync);
  drainDevice(thread, DEEP_FLUSH_NS);
}

/** A thread ends when what it has sent is done. */
export function finishWrites(thread: Thread): void {
  thread.site = 0;
  if (HARDWARE_PERSISTS) finishPersists(thread);
  thread.block(thread.commitAt, thread.commitCause);
  drainWrites(thread, 0, Cause.WriteQueue);
}

export function reportDroppedSyncs(): void {
  emit('totals', 0, 'droppedFlushes', droppedFlushes);
  emit('totals', 0, 'droppedFences', droppedFences);
}
