import { touchNeeded } from '../structures/touch';
import { Cache } from './cache';
import { coherent, coresOfSocket, holdersOf, tidyDirectory } from './directory';
import { Core, cores, Inclusion, LEVEL_COUNT, levels, PRIVATE_LEVELS } from './levels';
import { dropAbove, probe, probeCores, probeFarSockets } from './probes';
import { SOCKETS } from './sockets';
import { DIRTY, lineOfTag, MISSED } from './tag';

// Where lines are, with no notion of time. An access says which level served it, or else one of these:
export const FROM_MEMORY: i32 = -1;
export const FROM_PEER: i32 = -2;

/** Dirty lines that have left the last level, for the caller to write to memory. */
export const evicted = new StaticArray<u64>(256);
let evictedCount = 0;

// @inline
export function takeEvictedCount(): i32 {
  const taken = evictedCount;
  evictedCount = 0;
  return taken;
}

/** Whether the access under way took the line from another core. */
let takenFromPeer = false;
/** Whether the latest line that came from a peer came from another socket. */
export let peerWasFar = false;
/** Whether that transfer gave the line an owner or took it from one, and did not just add a sharer. */
export let ownerChanged = false;
/** By level: what the access under way got back from each cache that it missed. */
const pushedOut = new StaticArray<u64>(LEVEL_COUNT);
let isWarmedAhead: bool = false;

/** The dirty bit of a line that leaves a level, once those above have given it up where they must. */
// @inline
function leave(core: Core, level: i32, tag: u64): u64 {
  const stats = levels[level];
  if (stats.inclusion === Inclusion.Inclusive) tag |= dropAbove(core, level, lineOfTag(tag));
  stats.evictionWritebacks += tag & DIRTY;
  return tag & DIRTY;
}

/** Gives a level a line that the one above it no longer wants, and the next level what that pushes out. */
function passDown(core: Core, level: i32, line: u64, dirty: u64): void {
  for (; level < LEVEL_COUNT; level++) {
    const stats = levels[level];
    const isVictimCache = stats.inclusion === Inclusion.Victim;
    if (!isVictimCache && !dirty) return;
    const out = core.caches[level].access(line, dirty);
    if (!isVictimCache) {
      if (out) stats.misses++;
      else stats.hits++;
    }
    if (!(out & ~MISSED)) return;
    line = lineOfTag(out);
    dirty = leave(core, level, out);
  }
  noteEvicted(line, dirty);
}

/** Has no branch, since the host cannot predict which lines are dirty. */
// @inline
export function noteEvicted(line: u64, dirty: u64): void {
  evicted[evictedCount] = line;
  evictedCount += <i32>dirty;
}

/** Looks for a line in the other cores. A dirty copy is the only one; it becomes clean, and its data goes down. */
function shareFromPeer(core: Core, line: u64): bool {
  const record = holdersOf(line);
  let others = load<u64>(record) & ~core.bit;
  let tags: u64 = 0;
  while (others && !tags) {
    const near = others & coresOfSocket[core.socket];
    const peer = cores[<i32>ctz(near ? near : others)];
    tags = probe(peer, 0, PRIVATE_LEVELS, line, false);
    if (tags) peerWasFar = !near;
    else others &= ~peer.bit;
  }
  store<u64>(record, others | core.bit);
  ownerChanged = (tags & DIRTY) !== 0;
  if (ownerChanged) passDown(core, PRIVATE_LEVELS, line, DIRTY);
  return tags !== 0;
}

/** Looks for a line in the other sockets' shared caches. A dirty copy becomes clean, and its data goes to memory. */
function shareFromFarSocket(core: Core, line: u64): bool {
  const tags = probeFarSockets(core, line, false);
  noteEvicted(line, tags & DIRTY);
  if (tags) peerWasFar = true;
  ownerChanged = (tags & DIRTY) !== 0;
  return tags !== 0;
}

/** Goes down from the level `first` until the line is found, and then makes room for it on the way back up. */
function fetch(core: Core, first: i32, line: u64, dirty: u64, counted: u64): i32 {
  const caches = core.caches;
  let level = first;
  let source = FROM_PEER;
  // A victim cache gives up its line, so the level above takes over the duty to write it back.
  let promoted: u64 = 0;
  for (; ; level++) {
    if (coherent && level === PRIVATE_LEVELS && (takenFromPeer || shareFromPeer(core, line))) break;
    if (level === LEVEL_COUNT) {
      if (SOCKETS === 1 || !shareFromFarSocket(core, line)) source = FROM_MEMORY;
      break;
    }
    const stats = levels[level];
    let out: u64;
    if (stats.inclusion === Inclusion.Victim) {
      promoted = caches[level].remove(line);
      out = promoted ? 0 : MISSED;
    } else {
      out = caches[level].access(line, dirty);
    }
    if (!out) {
      stats.hits += counted;
      source = level;
      break;
    }
    stats.misses += counted;
    pushedOut[level] = out;
    dirty = 0;
    if (level === LEVEL_COUNT - 2 && !isWarmedAhead) warmLastLevel(caches[level + 1], line, lineOfTag(out));
  }
  if (promoted & DIRTY) makeDirty(caches[level - 1], line);
  while (level-- > first) {
    const out = pushedOut[level];
    if (out === MISSED) continue;
    const leavesDirty = leave(core, level, out);
    if (level + 1 === LEVEL_COUNT) noteEvicted(lineOfTag(out), leavesDirty);
    else passDown(core, level + 1, lineOfTag(out), leavesDirty);
  }
  return source;
}

/** Its sets for a line, for the line's victim and for the likely next miss are all far from the host's core. */
function warmLastLevel(last: Cache, line: u64, victim: u64): void {
  last.willNeedSet(line);
  last.willNeedSet(victim);
  last.willNeedSet(line + 1);
  touchNeeded();
}

/** Apart from `fetch`, so that `access` is not inlined there a second time. */
function makeDirty(cache: Cache, line: u64): void {
  cache.access(line, DIRTY);
}

/** Says whether the caller warms the last level's sets itself, from the events to come. */
export function setWarmedAhead(warmed: bool): void {
  isWarmedAhead = warmed;
}

// @inline
export function readLine(core: Core, line: u64): i32 {
  if (coherent) tidyDirectory();
  return fetch(core, 0, line, 0, 1);
}

/** Drops every other core's and socket's copy of a line, and notes where there was one. */
function takeFromPeers(core: Core, line: u64): void {
  let others: u64 = 0;
  if (coherent) {
    tidyDirectory();
    const record = holdersOf(line);
    others = load<u64>(record) & ~core.bit;
    store<u64>(record, core.bit);
  }
  const near = coresOfSocket[core.socket];
  peerWasFar = SOCKETS > 1 && (probeCores(others & ~near, line, true) | probeFarSockets(core, line, true)) !== 0;
  takenFromPeer = probeCores(others & near, line, true) !== 0 || peerWasFar;
}

// @inline
export function writeLine(core: Core, line: u64): i32 {
  const nearest = core.caches[0];
  const set = nearest.setOf(line);
  const isAlone = cores.length === 1;
  // Within a socket, a dirty copy is the only one.
  if (isAlone ? nearest.useIfIndexed(set, line, DIRTY) : SOCKETS === 1 && nearest.useIfDirty(set, line)) {
    levels[0].hits++;
    return 0;
  }
  return isAlone ? fetch(core, 0, line, DIRTY, 1) : writeAmongPeers(core, line);
}

function writeAmongPeers(core: Core, line: u64): i32 {
  takeFromPeers(core, line);
  const source = fetch(core, 0, line, DIRTY, 1);
  if (!takenFromPeer) return source;
  takenFromPeer = false;
  ownerChanged = true;
  return FROM_PEER;
}

/** Brings a line into the last private level, without counting a hit or a miss. */
export function prefetchLine(core: Core, line: u64): i32 {
  let level = max(PRIVATE_LEVELS - 1, 0);
  if (levels[level].inclusion === Inclusion.Victim) level--;
  return core.caches[0].find(line) ? 0 : fetch(core, level, line, 0, 0);
}
