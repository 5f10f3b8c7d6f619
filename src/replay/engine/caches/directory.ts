import { Table } from '../structures/table';
import { Core, cores, levels, PRIVATE_LEVELS } from './levels';
import { CORES_PER_SOCKET, MOST_CORES, placeOfThread, SOCKETS } from './sockets';
import { lineOfTag } from './tag';

// Which cores may hold each line. Evictions are not tracked: a stale entry is dropped when a probe finds it out, or
// when the directory outgrows the caches and is rebuilt from them.

const holders = new Table(8);
let rebuildAt: u32 = 0;
/** One core needs no coherence. */
export let coherent = false;

function rebuild(): void {
  holders.clear();
  let lines: u32 = 0;
  for (let index = 0; index < cores.length; index++) {
    for (let level = 0; level < PRIVATE_LEVELS; level++) {
      const cache = cores[index].caches[level];
      lines += levels[level].lines;
      for (let position: u32 = 0; position < levels[level].lines; position++) {
        const tag = cache.tagAt(position);
        if (!tag) continue;
        const record = holders.obtain(lineOfTag(tag));
        store<u64>(record, load<u64>(record) | cores[index].bit);
      }
    }
  }
  rebuildAt = max(holders.size + lines / 2, holders.capacity / 2 - 1);
}

/** The address of the line's mask of cores. */
export function holdersOf(line: u64): usize {
  return holders.obtain(line);
}

// @inline
export function willNeedHolders(line: u64): void {
  holders.willNeed(line);
}

export function knownHolders(line: u64): u64 {
  if (!coherent) return 1;
  const record = holders.find(line);
  return record ? load<u64>(record) : 0;
}

/** Call between accesses, when the caches and the directory agree. */
export function tidyDirectory(): void {
  if (holders.size >= rebuildAt) rebuild();
}

const coresByPlace = new StaticArray<Core | null>(MOST_CORES);
/** The mask of each socket's cores. */
export const coresOfSocket = new StaticArray<u64>(SOCKETS);
/** The mask of one core in each socket, through which to reach that socket's shared caches. */
export let socketLeaders: u64 = 0;

/** A core comes to exist with its first thread. `order` is the thread's place in order of appearance. */
export function coreOfThread(order: i32): Core {
  const place = placeOfThread(order);
  const known = coresByPlace[place];
  if (known) return known;
  const socket = place / CORES_PER_SOCKET;
  const neighbours = coresOfSocket[socket];
  const core = new Core(cores.length, socket, neighbours ? cores[<i32>ctz(neighbours)] : null);
  cores.push(core);
  coresByPlace[place] = core;
  coresOfSocket[socket] |= core.bit;
  if (!neighbours) socketLeaders |= core.bit;
  if (cores.length === 2 && PRIVATE_LEVELS > 0) {
    coherent = true;
    rebuild();
  }
  return core;
}
