import { Flag, Kind } from '../../../trace/kinds';
import { LINE_BYTES } from '../settings';
import { addrColumn, flagsColumn, GROUP_ROWS, kindColumn, sizeColumn } from './columns';

// A run is a stretch of loads and stores to one line. The host cannot predict where one ends, so the runs of a group
// of rows are found by vector, as masks with a bit for each row.

/** Loads and stores that stay within a line, and that the regions say the place of. */
export let plainRows: u64 = 0;
export let storeRows: u64 = 0;
/** Plain rows with the line of the row before them. */
export let repeatRows: u64 = 0;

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

/** Sets the masks for the group that starts at `first`, and has rows up to `end`. */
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
