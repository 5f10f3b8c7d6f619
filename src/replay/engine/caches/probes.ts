import { coresOfSocket, knownHolders, socketLeaders } from './directory';
import { Core, cores, LEVEL_COUNT, levels, PRIVATE_LEVELS } from './levels';
import { DIRTY, lineOfTag } from './tag';

// Finding, cleaning and dropping the copies of a line, without counting as a use of it.

/** Cleans or drops a line in the levels [from, to) of a core. Returns its tags, or-ed together. */
export function probe(core: Core, from: i32, to: i32, line: u64, drop: bool): u64 {
  let tags: u64 = 0;
  for (let level = from; level < to; level++) {
    tags |= drop ? core.caches[level].remove(line) : core.caches[level].clean(line);
  }
  return tags;
}

export function probeCores(mask: u64, line: u64, drop: bool): u64 {
  let tags: u64 = 0;
  for (; mask; mask &= mask - 1) tags |= probe(cores[<i32>ctz(mask)], 0, PRIVATE_LEVELS, line, drop);
  return tags;
}

/** Cleans or drops a line in the shared caches of the other sockets. */
export function probeFarSockets(core: Core, line: u64, drop: bool): u64 {
  let tags: u64 = 0;
  for (let mask = socketLeaders & ~coresOfSocket[core.socket]; mask; mask &= mask - 1) {
    tags |= probe(cores[<i32>ctz(mask)], PRIVATE_LEVELS, LEVEL_COUNT, line, drop);
  }
  return tags;
}

export function dropAbove(core: Core, level: i32, line: u64): u64 {
  if (level < PRIVATE_LEVELS) return probe(core, 0, level, line, true);
  const holders = knownHolders(line) & coresOfSocket[core.socket];
  return probeCores(holders, line, true) | probe(core, PRIVATE_LEVELS, level, line, true);
}

/** Cleans or drops every copy of a line. Returns whether one was dirty. */
export function purgeLine(line: u64, drop: bool, isFlush: bool): bool {
  let dirty: u64 = 0;
  const holders = knownHolders(line);
  for (let level = 0; level < LEVEL_COUNT; level++) {
    for (let mask: u64 = level < PRIVATE_LEVELS ? holders : socketLeaders; mask; mask &= mask - 1) {
      const tag = probe(cores[<i32>ctz(mask)], level, level + 1, line, drop);
      if (isFlush && !dirty) levels[level].flushWritebacks += tag & DIRTY;
      dirty |= tag & DIRTY;
    }
  }
  return dirty !== 0;
}

export function cachedLineCapacity(): u64 {
  let lines: u64 = 0;
  for (let level = 0; level < LEVEL_COUNT; level++) {
    lines += <u64>levels[level].lines * (level < PRIVATE_LEVELS ? <u64>cores.length : popcnt(socketLeaders));
  }
  return lines;
}

const found: u64[] = [];

/** The cached lines in [first, last], some more than once. The list holds until the next call. */
export function cachedLines(first: u64, last: u64): u64[] {
  found.length = 0;
  for (let level = 0; level < LEVEL_COUNT; level++) {
    for (let index = 0; index < cores.length; index++) {
      if (level >= PRIVATE_LEVELS && !(socketLeaders & cores[index].bit)) continue;
      for (let position: u32 = 0; position < levels[level].lines; position++) {
        const tag = cores[index].caches[level].tagAt(position);
        if (tag && lineOfTag(tag) >= first && lineOfTag(tag) <= last) found.push(lineOfTag(tag));
      }
    }
  }
  return found;
}
