import { Cause } from '../../codes';
import { evicted, FROM_MEMORY, FROM_PEER, prefetchLine, takeEvictedCount } from '../caches/hierarchy';
import { levels } from '../caches/levels';
import { setting } from '../host';
import { readMemory, writeMemory } from '../memory/controller';
import { fromPeer } from '../memory/interconnect';
import { siteOf } from '../metrics/objects';
import { count, DRAM_LINE, flag, LINE_SHIFT, linesShift } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';
import { Thread } from './thread';

// How long a line that is not in the nearest cache takes to arrive.

const FILL_TURNAROUND_NS: f64 = setting('cpu.fillTurnaroundNs');
const EVICTION_NS: f64 = setting('cpu.evictionNs');
const PREFETCHING: bool = flag('cpu.prefetch.enabled');
const PREFETCH_DISTANCE: i64 = count('cpu.prefetch.distance');
const PREFETCH_AFTER: i64 = count('cpu.prefetch.after');
const PREFETCH_PAGE_SHIFT: u64 = linesShift('cpu.prefetch.pageBytes');
const CROSSES_PAGES: bool = setting('cpu.prefetch.pageBytes') > setting('cpu.tlb.pageBytes');
/** Streams are told apart by their 4 KiB, also where they can go on to the next. */
const STREAM_SHIFT: u64 = 12 - LINE_SHIFT;
const STRIDES_AHEAD: i32 = count('cpu.prefetch.strides');
const LONGEST_STRIDE: i64 = 64;
const NEIGHBOURS: u64 = count('cpu.prefetch.neighbours');

// @inline
export function causeOf(source: i32, line: u64): Cause {
  if (source >= 0) return Cause.Cache;
  if (source === FROM_PEER) return Cause.Coherence;
  return line & DRAM_LINE ? Cause.DramRead : Cause.PmRead;
}

/** How much longer than its line takes the latest transfer keeps its buffer. */
let lingerNs: f64 = 0;

/** When a request that starts at `start` has its line, and memory has taken the lines that it pushed out. */
// @inline
export function transfer(thread: Thread, line: u64, source: i32, start: f64): f64 {
  let done: f64;
  if (source === FROM_MEMORY) done = readMemory(thread, line, start);
  else done = source === FROM_PEER ? fromPeer(thread.core, line, start) : start + levels[source].latencyNs;
  lingerNs = source === FROM_MEMORY ? FILL_TURNAROUND_NS : 0;
  for (let index = 0, lines = takeEvictedCount(); index < lines; index++) {
    done = later(done, writeMemory(thread, evicted[index], start));
    lingerNs += EVICTION_NS;
  }
  return done;
}

/** Times a miss that needs one of `buffers`, and returns when its line arrives. */
export function request(thread: Thread, buffers: Pool, line: u64, source: i32, issue: f64): f64 {
  const start = later(issue, buffers.earliest()) + thread.tlb.translationNs(line);
  const served = transfer(thread, line, source, start);
  // A line that the prefetcher has already asked for waits in the prefetcher's buffer.
  const done = later(served, thread.arrivalOf(line));
  buffers.holdUntil(served + lingerNs);
  thread.lastMiss = line;
  thread.lastMissReleasedAt = served + lingerNs;
  thread.expectArrival(line, done);
  if (!PREFETCHING) return done;
  followStream(thread, line, start);
  if (STRIDES_AHEAD) followStride(thread, line, start);
  if (NEIGHBOURS) fetchNeighbours(thread, line, start);
  return done;
}

/** Fetches a line ahead of need. Returns false if no buffer is free for it. */
function prefetch(thread: Thread, line: u64, time: f64): bool {
  if (thread.prefetchBuffers.earliest() > time) return false;
  const source = prefetchLine(thread.core, line);
  const done = transfer(thread, line, source, CROSSES_PAGES ? time + thread.tlb.translationNs(line) : time);
  if (source >= 0) return true;
  thread.prefetchBuffers.holdUntil(done + lingerNs);
  thread.expectArrival(line, done);
  return true;
}

/** A stream prefetcher: after a few neighbouring misses in a page, it fetches ahead, two lines a miss. */
function followStream(thread: Thread, line: u64, time: f64): void {
  const page = line >> PREFETCH_PAGE_SHIFT;
  const stream = thread.streams.of(line >> STREAM_SHIFT);
  if (STREAM_SHIFT < PREFETCH_PAGE_SHIFT && stream.isNew()) thread.streams.carryOver(stream, line, STREAM_SHIFT);
  const step = <i64>line - stream.lastLine;
  stream.run = abs(step) === 1 ? (stream.run * step > 0 ? stream.run : 0) + step : 0;
  stream.lastLine = line;
  if (abs(stream.run) < PREFETCH_AFTER) {
    stream.furthestFetched = line;
    return;
  }
  let ahead = max((stream.furthestFetched - <i64>line) * step, 0);
  for (const last = min(ahead + 2, PREFETCH_DISTANCE); ahead < last; ) {
    const wanted = line + <u64>(++ahead * step);
    if (wanted >> PREFETCH_PAGE_SHIFT !== page || !prefetch(thread, wanted, time)) break;
    stream.furthestFetched = wanted;
  }
}

/** An instruction whose misses are evenly spaced has the next ones fetched, two a miss. */
function followStride(thread: Thread, line: u64, time: f64): void {
  const stride = thread.strides.of(siteOf(thread.site));
  const step = <i64>line - stride.lastLine;
  stride.repeats = step === stride.step ? stride.repeats + 1 : 0;
  stride.ahead = stride.repeats ? max(stride.ahead - 1, 0) : 0;
  stride.lastLine = line;
  stride.step = step;
  if (<i64>stride.repeats < PREFETCH_AFTER || abs(step) < 2 || abs(step) > LONGEST_STRIDE) return;
  for (const last = min(stride.ahead + 2, STRIDES_AHEAD); stride.ahead < last; stride.ahead++) {
    const wanted = line + <u64>(step * (stride.ahead + 1));
    if (wanted >> PREFETCH_PAGE_SHIFT !== line >> PREFETCH_PAGE_SHIFT || !prefetch(thread, wanted, time)) break;
  }
}

/** A miss brings the lines after it, if those after the same instruction's recent misses were wanted. */
function fetchNeighbours(thread: Thread, line: u64, time: f64): void {
  const strides = thread.strides;
  if (line - strides.leadingLine - 1 < NEIGHBOURS) {
    strides.leader.neighbourly = min(strides.leader.neighbourly + 2, 8);
    return;
  }
  const leader = strides.of(siteOf(thread.site));
  strides.leader = leader;
  strides.leadingLine = line;
  if (leader.neighbourly === 0) return;
  leader.neighbourly--;
  for (let ahead: u64 = 1; ahead <= NEIGHBOURS; ahead++) prefetch(thread, line + ahead, time);
}
