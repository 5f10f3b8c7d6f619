import { touchNeeded } from '../structures/touch';
import { Cache, Replacement } from './cache';
import { noteEvicted } from './hierarchy';
import { Core, Inclusion, LEVEL_COUNT, levels } from './levels';
import { cleanTag, DIRTY, lineOfTag, MISSED } from './tag';

// Where no level acts on those above it, a lone core's misses can go through the levels in batches, one level at a
// time. Each level still gets its requests in the same order, and the host knows every set before it needs it.

export const MOST_MISSES: u32 = 192;

/** An access that missed the nearest cache. */
@unmanaged
export class Miss {
  line: u64 = 0;
  row: u32 = 0;
  levelsMissed: i32 = 0;
}

/** What a level asks of the next, because of a miss. A write-back has a dirty tag, and a fill a clean one. */
@unmanaged
class Request {
  tag: u64 = 0;
  /** What the level's `access` returned. */
  out: u64 = 0;
  miss: usize = 0;
  padding: u32 = 0;
}

/** Each level can add one write-back to a miss's requests. */
const REQUESTS_BYTES: usize = <usize>(MOST_MISSES * (LEVEL_COUNT + 1) + 2) * offsetof<Request>();
const MISSES: usize = memory.data(MOST_MISSES * offsetof<Miss>(), 16);
let requests: usize = heap.alloc(REQUESTS_BYTES);
let spareRequests: usize = heap.alloc(REQUESTS_BYTES);
let requestsEnd: usize = 0;
export let missCount: u32 = 0;
/** The next of the write-backs that leave the last level. */
let leaving: usize = 0;

export function canGoLevelByLevel(core: Core): bool {
  for (let level = 0; level < LEVEL_COUNT; level++) {
    if (levels[level].inclusion !== Inclusion.NonInclusive) return false;
    // All levels draw from one sequence.
    if (core.caches[level].replacement === Replacement.Random) return false;
  }
  return true;
}

/** Writes a request at `end`. Returns the new end, which is past the request only if it is wanted. */
// @inline
function append(end: usize, tag: u64, miss: usize, isWanted: u32): usize {
  changetype<Request>(end).tag = tag;
  changetype<Request>(end).miss = miss;
  return end + isWanted * offsetof<Request>();
}

// @inline
export function missAt(index: u32): Miss {
  return changetype<Miss>(MISSES + index * offsetof<Miss>());
}

/** Uses a line in the nearest cache, and leaves what a miss needs of the others to `finishMisses`. */
// @inline
export function accessNearest(nearest: Cache, line: u64, dirty: u64, row: u32): void {
  const out = nearest.access(line, dirty);
  if (!out) return;
  const miss = missAt(missCount);
  const request = changetype<Request>(requests + missCount++ * offsetof<Request>());
  miss.line = line;
  miss.row = row;
  miss.levelsMissed = 0;
  request.tag = cleanTag(line);
  request.out = out;
  request.miss = changetype<usize>(miss);
}

function serveRequests(cache: Cache): void {
  const end = requestsEnd;
  for (let at = requests; at < end; at += offsetof<Request>())
    cache.willNeedSet(lineOfTag(changetype<Request>(at).tag));
  touchNeeded();
  for (let at = requests; at < end; at += offsetof<Request>()) {
    const request = changetype<Request>(at);
    request.out = cache.access(lineOfTag(request.tag), request.tag & DIRTY);
  }
}

/** Counts what a level has served, and replaces those requests with the ones that it makes of the next. */
function passOn(level: i32): void {
  const served = requests;
  const servedEnd = requestsEnd;
  const hasNext = u32(level + 1 < LEVEL_COUNT);
  let end = spareRequests;
  let misses: u32 = 0;
  let writebacks: u32 = 0;
  // The host cannot predict which victims are dirty, so this has no branch.
  for (let at = served; at < servedEnd; at += offsetof<Request>()) {
    const tag = changetype<Request>(at).tag;
    const out = changetype<Request>(at).out;
    const miss = changetype<Request>(at).miss;
    const missed = u32(out !== 0);
    const fillMissed = missed & ~(<u32>(tag & DIRTY));
    const writesBack = <u32>(out & DIRTY);
    misses += missed;
    writebacks += writesBack;
    changetype<Miss>(miss).levelsMissed += fillMissed;
    end = append(append(end, tag, miss, fillMissed & hasNext), out & ~MISSED, miss, writesBack);
  }
  const stats = levels[level];
  stats.hits += (servedEnd - served) / offsetof<Request>() - misses;
  stats.misses += misses;
  stats.evictionWritebacks += writebacks;
  requests = spareRequests;
  requestsEnd = end;
  spareRequests = served;
}

/** Takes the misses through the other levels. Then call `noteEvictedBy` for each in turn, and `forgetMisses`. */
export function finishMisses(core: Core): void {
  requestsEnd = requests + missCount * offsetof<Request>();
  passOn(0);
  for (let level = 1; level < LEVEL_COUNT; level++) {
    serveRequests(core.caches[level]);
    passOn(level);
  }
  leaving = requests;
  changetype<Request>(requestsEnd).miss = 0;
}

// @inline
export function noteEvictedBy(miss: Miss): void {
  let at = leaving;
  for (; changetype<Request>(at).miss === changetype<usize>(miss); at += offsetof<Request>()) {
    noteEvicted(lineOfTag(changetype<Request>(at).tag), changetype<Request>(at).tag & DIRTY);
  }
  leaving = at;
}

export function forgetMisses(): void {
  missCount = 0;
}
