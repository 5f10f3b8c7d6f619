import { Flag, Kind } from '../../../trace/kinds';
import { Space } from '../../codes';
import { levels } from '../caches/levels';
import { DIRECT_ACCESS } from '../core/execute';
import { Thread } from '../core/thread';
import { DRAM_LINE, FIXED_TIMING, LINE_BYTES, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap, flagsColumn, GROUP_ROWS, gapColumn, kindColumn, sizeColumn } from './columns';

// Under fixed timing, a lone thread's hits in the nearest cache are only counted, a line's run at a time. The host
// cannot predict where a run ends, so the runs of a group of rows are found first, as masks with a bit for each row.

/** Loads and stores that stay within a line, and that the regions say the place of. */
let plainRows: u64 = 0;
let storeRows: u64 = 0;
/** Plain rows with the line of the row before them. */
let repeatRows: u64 = 0;

let missesBefore: u64 = 0;

/** Whether the next rows can be skimmed, and enough of the latest `rows` hit for it to pay. */
export function skimmingPays(thread: Thread, rows: usize): bool {
  const misses = levels[0].misses - missesBefore;
  missesBefore += misses;
  return FIXED_TIMING && DIRECT_ACCESS && thread.nearestCache.indexedRanks !== 0 && 2 * misses < rows;
}

/** The low words of the four 64-bit lanes of two vectors. */
// @inline
function lowWords(first: v128, second: v128): v128 {
  return i32x4.shuffle(first, second, 0, 2, 4, 6);
}

// @inline
function fourSizes(row: usize): v128 {
  const sizes = sizeColumn + 8 * row;
  return i64x2.shuffle(f32x4.demote_f64x2_zero(v128.load(sizes)), f32x4.demote_f64x2_zero(v128.load(sizes, 16)), 0, 2);
}

/** Call before skimming the rows from `first` up to `end`, which are at most one group. */
export function findRuns(first: usize, end: usize): void {
  const lineBytes = i32x4.splat(LINE_BYTES);
  const offsetMask = i32x4.splat(LINE_BYTES - 1);
  const lineMask = i64x2.splat(-LINE_BYTES);
  const zero = i64x2.splat(0);
  let fitting: u64 = 0;
  let repeating: u64 = 0;
  for (let row = first + GROUP_ROWS; row > first; ) {
    row -= 4;
    const addresses = addrColumn + 8 * row;
    const low = v128.load(addresses);
    const high = v128.load(addresses, 16);
    const lowRepeats = i64x2.eq(v128.and(v128.xor(low, v128.load(addresses - 8)), lineMask), zero);
    const highRepeats = i64x2.eq(v128.and(v128.xor(high, v128.load(addresses, 8)), lineMask), zero);
    repeating = (repeating << 4) | <u32>i32x4.bitmask(lowWords(lowRepeats, highRepeats));
    const room = f32x4.convert_i32x4_s(i32x4.sub(lineBytes, v128.and(lowWords(low, high), offsetMask)));
    fitting = (fitting << 4) | <u32>i32x4.bitmask(f32x4.le(fourSizes(row), room));
  }
  let accesses: u64 = 0;
  let stores: u64 = 0;
  for (let row = first + GROUP_ROWS; row > first; ) {
    row -= 16;
    const kinds = v128.load(kindColumn + row);
    const isStore = i8x16.eq(kinds, i8x16.splat(<i8>Kind.Store));
    const isLoad = i8x16.eq(kinds, i8x16.splat(<i8>Kind.Load));
    const followsRegion = i8x16.eq(v128.and(v128.load(flagsColumn + row), i8x16.splat(<i8>Flag.Dram)), zero);
    accesses = (accesses << 16) | <u32>i8x16.bitmask(v128.and(v128.or(isLoad, isStore), followsRegion));
    stores = (stores << 16) | <u32>i8x16.bitmask(isStore);
  }
  plainRows = accesses & fitting & (u64.MAX_VALUE >> <u64>(GROUP_ROWS - (end - first)));
  storeRows = stores;
  repeatRows = repeating & plainRows;
}

/** Takes the hits from `first` on, to the end of its group at most. Returns the first row that needs the model. */
export function skimHits(thread: Thread, first: usize): usize {
  if (addressMap.space > Space.Dram || thread.openLines.length || thread.commitAt > thread.now()) return first;
  const cache = thread.nearestCache;
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const start = addressMap.first;
  const extent = addressMap.extent;
  const offsetMask = <u64>LINE_BYTES - 1;
  // From here on, bit 0 of each mask is about `row`.
  const skipped = <u64>(first % GROUP_ROWS);
  let plain = plainRows >> skipped;
  let stores = storeRows >> skipped;
  let repeatedNext = (repeatRows >> 1) >> skipped;
  let row = first;
  while (plain & 1) {
    const lineStart = load<u64>(addrColumn + 8 * row) & ~offsetMask;
    if (lineStart < start || lineStart + offsetMask - start > extent) break;
    const line = (lineStart >> LINE_SHIFT) | device;
    const repeats = ctz(~repeatedNext);
    const dirty = u64(ctz(stores) <= repeats);
    if (!cache.useIfIndexed(cache.setOf(line), line, dirty)) break;
    row += <usize>repeats + 1;
    plain = (plain >> 1) >> repeats;
    stores = (stores >> 1) >> repeats;
    repeatedNext = (repeatedNext >> 1) >> repeats;
  }
  let instructions = <i64>(row - first);
  for (let hit = first; hit < row; hit++) instructions += load<u32>(gapColumn + 4 * hit);
  levels[0].hits += row - first;
  thread.instructions += <f64>instructions;
  return row;
}
