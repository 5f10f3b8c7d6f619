import { Cause } from '../../codes';
import { FROM_MEMORY, readLine, writeLine } from '../caches/hierarchy';
import { levels } from '../caches/levels';
import { cleanTag, DIRTY, isTagOf } from '../caches/tag';
import { farOwnershipNs } from '../memory/controller';
import { noteWriter } from '../metrics/objects';
import { CHAINS, count, FIXED_TIMING } from '../settings';
import { later } from '../structures/later';
import { requestedAt, WRONG_PATH } from './chains';
import { markPageDirty, syncsLeaveDirtyLines } from './dirty-pages';
import { causeOf, request, transfer } from './misses';
import { FENCE_HISTORY, FLUSH_HOLDS_LINE, Thread } from './thread';
import { bufferStore, closeIfOpen } from './writes';

// Loads and stores to write-back memory.

const nearest = levels[0];
/** A hit is one more step of the chain that leads to it. */
const HIT_CAUSE: Cause = CHAINS ? Cause.Chain : Cause.Cache;
const FENCES_BYPASSED: i32 = count('cpu.fencesBypassed');
const FENCES_BYPASSED_ON_WALK: i32 = min(FENCES_BYPASSED, count('cpu.fencesBypassedOnWalk'));

/** Under fixed timing, a miss stops the thread for the latency of whatever serves it. */
export function blockOnMiss(thread: Thread, line: u64, source: i32): f64 {
  // The store that dirties the line may be one of those that are only counted.
  noteWriter(thread.site, line);
  thread.block(transfer(thread, line, source, thread.now()), causeOf(source, line));
  return 0;
}

function timeLoadMiss(thread: Thread, line: u64, dep: u32, source: i32): f64 {
  if (FIXED_TIMING) return blockOnMiss(thread, line, source);
  const arrival = thread.arrivalOf(line);
  const done = request(thread, thread.fillBuffers, line, source, requestedAt(thread, line, dep));
  thread.awaitLoad(done, causeOf(done === arrival ? FROM_MEMORY : source, line));
  return done;
}

/** Returns when the load has its data, or 0 if that is too early to matter. */
// @inline
export function loadCached(thread: Thread, line: u64, dep: u32): f64 {
  if (WRONG_PATH) thread.loadLines[thread.loads & 255] = line;
  const cache = thread.nearestCache;
  const set = cache.setOf(line);
  if (isTagOf(cache.latestTag(set), line) || (thread.openLines.length === 0 && cache.useIfIndexed(set, line, 0))) {
    nearest.hits++;
  } else {
    closeIfOpen(thread, line);
    const source = readLine(thread.core, line);
    if (source !== 0) return timeLoadMiss(thread, line, dep, source);
  }
  if (FIXED_TIMING) return 0;
  // A hit on a line that is still on its way waits for memory all the same.
  const arrival = thread.arrivalOf(line);
  const done = dep ? later(arrival, requestedAt(thread, line, dep) + nearest.latencyNs) : arrival;
  if (thread.holdsUp(done)) thread.awaitLoad(done, done === arrival ? causeOf(FROM_MEMORY, line) : HIT_CAUSE);
  return done;
}

/** A store asks for its line while older stores still wait, but only so many fences ahead, and in order. */
// @inline
function ownershipAllowedAt(thread: Thread, line: u64): f64 {
  const bypassed = thread.tlb.needsWalk(line) ? FENCES_BYPASSED_ON_WALK : FENCES_BYPASSED;
  const fenceDoneAt = thread.fenceDoneAt[(thread.fences - 1 - bypassed) & (FENCE_HISTORY - 1)];
  thread.ownershipAllowedAt = later(thread.ownershipAllowedAt, fenceDoneAt);
  return thread.ownershipAllowedAt;
}

function takeOwnership(thread: Thread, line: u64, dep: u32): i32 {
  closeIfOpen(thread, line);
  const source = writeLine(thread.core, line);
  let owned: f64 = 0;
  if (FIXED_TIMING) {
    if (source !== 0) blockOnMiss(thread, line, source);
  } else if (source === 0) {
    owned = later(thread.arrivalOf(line), FLUSH_HOLDS_LINE ? thread.flushedAt(line) : 0);
  } else {
    const detourNs = source === FROM_MEMORY ? farOwnershipNs(thread, line) : 0;
    // Its `wait` is for all that came before it, which the request does not need.
    thread.waitNs = 0;
    const issue = later(thread.issuedAt(dep), ownershipAllowedAt(thread, line)) + detourNs;
    owned = request(thread, thread.ownershipRequests, line, source, issue);
  }
  if (!FIXED_TIMING) noteWriter(thread.site, line);
  markPageDirty(line);
  bufferStore(thread, owned, Cause.StoreMiss);
  return source;
}

/** Returns where the line came from. */
// @inline
export function storeCached(thread: Thread, line: u64, dep: u32): i32 {
  const cache = thread.nearestCache;
  if (cache.latestTag(cache.setOf(line)) !== (cleanTag(line) | DIRTY)) return takeOwnership(thread, line, dep);
  nearest.hits++;
  if (syncsLeaveDirtyLines) markPageDirty(line);
  if (thread.commitAt > thread.now()) bufferStore(thread, 0, Cause.StoreMiss);
  return 0;
}

/** A prefetch instruction waits for a fill buffer, but not for its line. */
export function prefetchCached(thread: Thread, line: u64, dep: u32): void {
  const source = readLine(thread.core, line);
  if (source === 0) return;
  const bufferFreeAt = thread.fillBuffers.earliest();
  request(thread, thread.fillBuffers, line, source, thread.issuedAt(dep));
  thread.awaitLoad(bufferFreeAt, causeOf(source, line));
}
