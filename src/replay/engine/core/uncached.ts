import { Cause, Space } from '../../codes';
import { purgeLine } from '../caches/probes';
import { emit, setting } from '../host';
import { readMemory } from '../memory/controller';
import { linesShift } from '../settings';
import { later } from '../structures/later';
import { Table } from '../structures/table';
import { loadCached } from './cached';
import { causeOf } from './misses';
import { Thread } from './thread';
import { bufferStore, closeAllLines, closeIfOpen, combineWrite, NON_TEMPORAL_COST, sendLine } from './writes';

// Loads and stores to memory that is not write-back: the other caching modes, and the on-chip log.

const LOG_READ_NS: f64 = setting('log.readNs');
const LOG_WRITE_NS: f64 = setting('log.writeNs');
const PAGE_SHIFT: u64 = linesShift('caching.pageBytes');
const SAMPLE_NS: f64 = setting('caching.sampleNs');
const REST_NS: f64 = setting('caching.restNs');

@unmanaged
class AdaptivePage {
  writes: u32 = 0;
  uncacheable: bool = false;
}

const pages = new Table(8);
let sampling = true;
let phaseEndsAt: f64 = SAMPLE_NS;
let sampledWrites: f64 = 0;

/** Pages with fewer writes than the average become uncacheable, and the others write-combining. */
function classifyPages(): void {
  for (let position: u32 = 0; position < pages.capacity; position++) {
    if (!pages.recordAt(position)) continue;
    const page = changetype<AdaptivePage>(pages.recordAt(position));
    page.uncacheable = <f64>page.writes * pages.size < sampledWrites;
    page.writes = 0;
  }
  sampledWrites = 0;
}

function adaptiveSpace(thread: Thread, line: u64): Space {
  if (thread.now() >= phaseEndsAt) {
    if (sampling) classifyPages();
    sampling = !sampling;
    phaseEndsAt = thread.now() + (sampling ? SAMPLE_NS : REST_NS);
  }
  const page = changetype<AdaptivePage>(pages.obtain(line >> PAGE_SHIFT));
  if (sampling) {
    page.writes++;
    sampledWrites++;
  }
  return page.uncacheable ? Space.Uncacheable : Space.WriteCombining;
}

/** A read that goes straight to memory through a fill buffer. */
export function loadPastCaches(thread: Thread, line: u64, issue: f64): f64 {
  const done = later(readMemory(thread, line, later(issue, thread.fillBuffers.earliest())), thread.arrivalOf(line));
  thread.fillBuffers.holdUntil(done);
  thread.awaitLoad(done, causeOf(-1, line));
  return done;
}

export function loadUncached(thread: Thread, space: Space, line: u64, dep: u32): f64 {
  if (space === Space.WriteThrough) return loadCached(thread, line, dep);
  if (space === Space.Log) {
    const done = thread.issuedAt(dep) + LOG_READ_NS;
    thread.awaitLoad(done, Cause.Log);
    return done;
  }
  closeIfOpen(thread, line);
  // Write-combining helps only writes: a plain load that bypasses the caches waits for all before it in either mode.
  return loadPastCaches(thread, line, thread.now());
}

function storeToLog(thread: Thread, line: u64): void {
  const merges = line === thread.lastLogLine;
  thread.lastLogLine = line;
  bufferStore(thread, merges ? 0 : thread.horizon() + LOG_WRITE_NS, Cause.Log);
  thread.flushDropped = true;
}

export function storeUncached(thread: Thread, space: Space, line: u64, first: u64, last: u64, dep: u32): void {
  if (space === Space.Adaptive) space = adaptiveSpace(thread, line);
  if (space === Space.Log) {
    storeToLog(thread, line);
  } else if (space === Space.WriteCombining) {
    combineWrite(thread, line, first, last, dep);
  } else if (space === Space.WriteThrough) {
    purgeLine(line, false, false);
    sendLine(thread, line, true, NON_TEMPORAL_COST);
  } else {
    closeAllLines(thread);
    thread.awaitWrites(sendLine(thread, line, true, NON_TEMPORAL_COST), Cause.WriteQueue);
    thread.unfencedWrites = false;
    thread.flushDropped = true;
  }
}

export function reportAdaptivePages(): void {
  let uncacheable: f64 = 0;
  for (let position: u32 = 0; position < pages.capacity; position++) {
    if (pages.recordAt(position) && changetype<AdaptivePage>(pages.recordAt(position)).uncacheable) uncacheable++;
  }
  emit('totals', 0, 'adaptivePages', pages.size);
  emit('totals', 0, 'uncacheablePages', uncacheable);
}
