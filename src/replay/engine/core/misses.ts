import { Cause } from '../../codes';
import { evicted, FROM_MEMORY, FROM_PEER, prefetchLine, takeEvictedCount } from '../caches/hierarchy';
import { levels } from '../caches/levels';
import { setting } from '../host';
import { readMemory, writeMemory } from '../memory/controller';
import { count, DRAM_LINE, flag, linesShift } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';
import { Thread } from './thread';

// How long a line that is not in the nearest cache takes to arrive.

const COHERENCE_NS: f64 = setting('cpu.coherenceNs');
const FILL_TURNAROUND_NS: f64 = setting('cpu.fillTurnaroundNs');
const EVICTION_NS: f64 = setting('cpu.evictionNs');
const TLB_PAGE_SHIFT: u64 = linesShift('cpu.tlb.pageBytes');
const TLB_MISS_NS: f64 = setting('cpu.tlb.missNs');
const PREFETCHING: bool = flag('cpu.prefetch.enabled');
const PREFETCH_DISTANCE: i64 = count('cpu.prefetch.distance');
const PREFETCH_AFTER: i64 = count('cpu.prefetch.after');
const PREFETCH_PAGE_SHIFT: u64 = linesShift('cpu.prefetch.pageBytes');

// @inline
export function causeOf(source: i32, line: u64): Cause {
  if (source >= 0) return Cause.Cache;
  if (source === FROM_PEER) return Cause.Coherence;
  return line & DRAM_LINE ? Cause.DramRead : Cause.PmRead;
}

/** The time that it takes to translate the line's address. */
// @inline
export function translationNs(thread: Thread, line: u64): f64 {
  const page = line >> TLB_PAGE_SHIFT;
  const entry = <u32>page % <u32>thread.mappedPages.length;
  const tag = <u32>(page ^ (page >> 32)) + 1;
  if (thread.mappedPages[entry] === tag) return 0;
  thread.mappedPages[entry] = tag;
  return TLB_MISS_NS;
}

/** How much longer than its line takes the latest transfer keeps its buffer. */
let lingerNs: f64 = 0;

/** When a request that starts at `start` has its line, and memory has taken the lines that it pushed out. */
export function transfer(thread: Thread, line: u64, source: i32, start: f64): f64 {
  let done: f64;
  if (source === FROM_MEMORY) done = readMemory(thread, line, start);
  else done = start + (source === FROM_PEER ? COHERENCE_NS : levels[source].latencyNs);
  lingerNs = source === FROM_MEMORY ? FILL_TURNAROUND_NS : 0;
  for (let index = 0, lines = takeEvictedCount(); index < lines; index++) {
    done = later(done, writeMemory(thread, evicted[index], start));
    lingerNs += EVICTION_NS;
  }
  return done;
}

/** Times a miss that needs one of `buffers`, and returns when its line arrives. */
export function request(thread: Thread, buffers: Pool, line: u64, source: i32, issue: f64): f64 {
  const start = later(issue, buffers.earliest()) + translationNs(thread, line);
  const served = transfer(thread, line, source, start);
  // A line that the prefetcher has already asked for waits in the prefetcher's buffer.
  const done = later(served, thread.arrivalOf(line));
  buffers.holdUntil(served + lingerNs);
  thread.lastMiss = line;
  thread.lastMissReleasedAt = served + lingerNs;
  thread.expectArrival(line, done);
  if (PREFETCHING) followStream(thread, line, start);
  return done;
}

/** A stream prefetcher: after a few neighbouring misses in a page, it fetches ahead, two lines a miss. */
function followStream(thread: Thread, line: u64, time: f64): void {
  const page = line >> PREFETCH_PAGE_SHIFT;
  const stream = thread.streams.of(page);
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
    if (wanted >> PREFETCH_PAGE_SHIFT !== page || thread.prefetchBuffers.earliest() > time) break;
    stream.furthestFetched = wanted;
    const source = prefetchLine(thread.core, wanted);
    const done = transfer(thread, wanted, source, time);
    if (source >= 0) continue;
    thread.prefetchBuffers.holdUntil(done + lingerNs);
    thread.expectArrival(wanted, done);
  }
}
