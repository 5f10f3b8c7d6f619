import { hash } from '../structures/hash';
import { isTagOf } from './tag';

// An LRU set of up to 16 ways is searched and reordered with a few vector instructions, and its tags never move.
// Two vectors lie before the tags. Both have a byte for each rank, where rank 0 is the most recently used line:
// a mark, which is a hash of the line, and the way that holds its tag.

export const MOST_INDEXED_WAYS: u32 = 16;
export const INDEX_BYTES: usize = 32;
/** A way is stored xor its rank, so that a set of zeros is a valid empty one and costs no memory until it is used. */
const WAYS_OFFSET: usize = 16;
export const NOT_FOUND: i32 = -1;

/** For each two ranks, the shuffle that moves a line from the one to the other. */
const SHUFFLES: usize = memory.data(16 * 16 * 16, 16);

// @inline
function shuffleAt(from: u32, to: u32): usize {
  return SHUFFLES + 256 * to + 16 * from;
}

/** Call before lines are moved to this rank. */
export function prepareMovesTo(to: u32): void {
  for (let from: u32 = 0; from < MOST_INDEXED_WAYS; from++) {
    for (let rank: u32 = 0; rank < MOST_INDEXED_WAYS; rank++) {
      const rest = rank - u32(rank > to);
      store<u8>(shuffleAt(from, to) + rank, rank === to ? from : rest + u32(rest >= from));
    }
  }
}

prepareMovesTo(0);

// @inline
function markOf(line: u64): i8 {
  return <i8>(hash(line) >> 24);
}

/** The address of the tag of a rank. */
// @inline
export function tagOfRank(set: usize, rank: u32): usize {
  return set + INDEX_BYTES + 8 * (load<u8>(set + rank, WAYS_OFFSET) ^ rank);
}

/** The ranks that have the line's mark. `ranks` has a bit for each of the set's ways. */
// @inline
export function ranksAlike(set: usize, ranks: i32, line: u64): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(set), i8x16.splat(markOf(line)))) & ranks;
}

// @inline
export function rankOf(set: usize, ranks: i32, line: u64): i32 {
  let alike = ranksAlike(set, ranks, line);
  while (alike) {
    const rank = ctz(alike);
    if (isTagOf(load<u64>(tagOfRank(set, rank)), line)) return rank;
    alike &= alike - 1;
  }
  return NOT_FOUND;
}

// @inline
function shuffleWays(set: usize, shuffle: v128): void {
  const ranks = v128.load(SHUFFLES);
  v128.store(set, v128.xor(i8x16.swizzle(v128.xor(v128.load(set, WAYS_OFFSET), ranks), shuffle), ranks), WAYS_OFFSET);
}

// @inline
export function moveRank(set: usize, from: u32, to: u32): void {
  const shuffle = v128.load(shuffleAt(from, to));
  v128.store(set, i8x16.swizzle(v128.load(set), shuffle));
  shuffleWays(set, shuffle);
}

/** Gives the way of a rank to another line, which becomes the most recently used. */
// @inline
export function reuseRank(set: usize, rank: u32, line: u64): void {
  const shuffle = v128.load(shuffleAt(rank, 0));
  v128.store(set, i8x16.replace_lane(i8x16.swizzle(v128.load(set), shuffle), 0, markOf(line)));
  shuffleWays(set, shuffle);
}
