import { count } from '../settings';
import { Table } from '../structures/table';
import { lineOfTag } from './cache';
import { Core, cores, levels, PRIVATE_LEVELS } from './levels';

// Which cores may hold each line. Evictions are not tracked: a stale entry is dropped when a probe finds it out, or
// when the directory outgrows the caches and is rebuilt from them.

const CORES: i32 = count('cpu.cores');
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
        if (!cache.tagAt(position)) continue;
        const record = holders.obtain(lineOfTag(cache.tagAt(position)));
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

export function knownHolders(line: u64): u64 {
  if (!coherent) return 1;
  const record = holders.find(line);
  return record ? load<u64>(record) : 0;
}

/** Call between accesses, when the caches and the directory agree. */
export function tidyDirectory(): void {
  if (holders.size >= rebuildAt) rebuild();
}

/** Threads take cores in the order in which they appear, and share them when there are too few. */
export function coreOfThread(order: i32): Core {
  if (order >= CORES) return cores[order % CORES];
  cores.push(new Core(order));
  if (order === 1 && PRIVATE_LEVELS > 0) {
    coherent = true;
    rebuild();
  }
  return cores[order];
}
