import { Space } from '../../codes';
import { FROM_MEMORY } from '../caches/hierarchy';
import {
  accessNearest,
  canGoLevelByLevel,
  finishMisses,
  forgetMisses,
  MOST_MISSES,
  missAt,
  missCount,
  noteEvictedBy,
} from '../caches/level-by-level';
import { LEVEL_COUNT, levels } from '../caches/levels';
import { blockOnMiss } from '../core/cached';
import { DIRECT_ACCESS } from '../core/execute';
import { Thread } from '../core/thread';
import { DRAM_LINE, FIXED_TIMING, LINE_BYTES, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap, GROUP_ROWS, gapColumn, siteColumn } from './columns';
import { findRuns, plainRows, repeatRows, storeRows } from './runs';

// Under fixed timing, where a line is does not depend on time. So a lone thread's loads and stores go through the
// caches first, a line's run at a time, and only those that missed are timed afterwards.

/** The end of the group whose runs have been found. */
let groupEnd: usize = 0;
/** Whether misses are skimmed too. If not, each ends a skim. */
export let skimsMisses: bool = false;

/** Call when the columns have new rows. Returns whether they can be skimmed. */
export function startSkimming(thread: Thread): bool {
  const skims = FIXED_TIMING && DIRECT_ACCESS && thread.nearestCache.indexedRanks !== 0;
  groupEnd = 0;
  skimsMisses = skims && canGoLevelByLevel(thread.core);
  return skims;
}

/** Uses the lines of the runs from `first` on, to the end of its group at most. Returns the row at which it stopped. */
function skimRuns(thread: Thread, first: usize): usize {
  const cache = thread.nearestCache;
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const offsetMask = <u64>LINE_BYTES - 1;
  // From here on, bit 0 of each mask is about `row`.
  const skipped = <u64>(first % GROUP_ROWS);
  let plain = plainRows >> skipped;
  let stores = storeRows >> skipped;
  let repeatedNext = (repeatRows >> 1) >> skipped;
  let row = first;
  while (plain & 1) {
    const lineStart = load<u64>(addrColumn + 8 * row) & ~offsetMask;
    if (lineStart < addressMap.first || lineStart + offsetMask - addressMap.first > addressMap.extent) break;
    const line = (lineStart >> LINE_SHIFT) | device;
    const repeats = ctz(~repeatedNext);
    const dirty = u64(ctz(stores) <= repeats);
    if (skimsMisses) accessNearest(cache, line, dirty, <u32>row);
    else if (!cache.useIfIndexed(cache.setOf(line), line, dirty)) break;
    row += <usize>repeats + 1;
    plain = (plain >> 1) >> repeats;
    stores = (stores >> 1) >> repeats;
    repeatedNext = (repeatedNext >> 1) >> repeats;
  }
  return row;
}

// @inline
function countInstructions(thread: Thread, first: usize, end: usize): void {
  let instructions = <i64>(end - first);
  for (let row = first; row < end; row++) instructions += load<u32>(gapColumn + 4 * row);
  thread.instructions += <f64>instructions;
}

/** Returns the row after the last miss. */
function timeMisses(thread: Thread, first: usize): usize {
  finishMisses(thread.core);
  let row = first;
  for (let index: u32 = 0; index < missCount; index++) {
    const miss = missAt(index);
    countInstructions(thread, row, miss.row + 1);
    row = miss.row + 1;
    thread.site = load<u32>(siteColumn + 4 * miss.row);
    noteEvictedBy(miss);
    blockOnMiss(thread, miss.line, miss.levelsMissed === LEVEL_COUNT ? FROM_MEMORY : miss.levelsMissed);
  }
  forgetMisses();
  return row;
}

/** Runs as many of the rows from `first` up to `end` as it can, and returns the first that needs the whole model. */
export function skim(thread: Thread, first: usize, end: usize): usize {
  if (addressMap.space > Space.Dram || thread.openLines.length || thread.commitAt > thread.now()) return first;
  let row = first;
  do {
    if (row >= groupEnd) {
      const groupStart = row - (row % GROUP_ROWS);
      groupEnd = min(groupStart + GROUP_ROWS, end);
      findRuns(groupStart, groupEnd);
    }
    row = skimRuns(thread, row);
  } while (row === groupEnd && row < end && missCount + <u32>GROUP_ROWS <= MOST_MISSES);
  levels[0].hits += row - first - missCount;
  countInstructions(thread, missCount ? timeMisses(thread, first) : first, row);
  return row;
}
