import { TAKES_SHORTCUTS } from '../settings';
import { randomBelow, scaled, scramble } from '../structures/hash';
import { willNeed, willNeedRecord } from '../structures/touch';
import {
  INDEX_BYTES,
  MOST_INDEXED_WAYS,
  moveRank,
  NOT_FOUND,
  prepareMovesTo,
  rankOf,
  ranksAlike,
  reuseRank,
  tagOfRank,
} from './set-index';
import { cleanTag, DIRTY, isTagOf, MISSED } from './tag';

export enum Replacement {
  Lru = 0,
  PseudoLru = 1,
  Random = 2,
}

/** In a huge cache of few ways, the indexes would take several times the memory of the tags. */
function suitsIndex(sets: u32, ways: u32): bool {
  return ways <= MOST_INDEXED_WAYS && (ways >= 4 || sets <= 65536);
}

/** One set-associative array of tags. An LRU set that has no index keeps the tags themselves in order of recency. */
export class Cache {
  /** A bit for each way if the sets have an index, else 0. */
  readonly indexedRanks: i32;
  private readonly firstSet: usize;
  private readonly setBytes: u32;
  /** Whether the low bits of a line choose its set. */
  private readonly masked: bool;
  private readonly trees: StaticArray<u64>;

  constructor(
    readonly sets: u32,
    readonly ways: u32,
    readonly replacement: Replacement,
    private readonly hashed: bool,
  ) {
    const isIndexed = TAKES_SHORTCUTS && replacement === Replacement.Lru && suitsIndex(sets, ways);
    const setBytes = isIndexed ? (<u32>INDEX_BYTES + ways * 8 + 15) & ~15 : ways * 8;
    this.indexedRanks = isIndexed ? (1 << ways) - 1 : 0;
    this.setBytes = setBytes;
    this.firstSet = (heap.alloc(sets * setBytes + 80) + 63) & ~63;
    this.masked = !hashed && popcnt(sets) === 1;
    this.trees = new StaticArray<u64>(replacement === Replacement.PseudoLru ? sets : 0);
    if (isIndexed) prepareMovesTo(ways - 1);
  }

  /** Uses a line, bringing it in if need be. Returns 0 on a hit, else `MISSED` with the tag that it pushed out. */
  @inline access(line: u64, dirty: u64): u64 {
    const set = this.setOf(line);
    if (!this.indexedRanks) return this.accessWithoutIndex(set, line, dirty);
    if (this.useIfIndexed(set, line, dirty)) return 0;
    const oldest = this.ways - 1;
    const way = tagOfRank(set, oldest);
    const pushedOut = load<u64>(way);
    store<u64>(way, cleanTag(line) | dirty);
    reuseRank(set, oldest, line);
    return pushedOut | MISSED;
  }

  /** Uses a line if the set's index has it, and returns whether it does. */
  @inline useIfIndexed(set: usize, line: u64, dirty: u64): bool {
    const rank = rankOf(set, this.indexedRanks, line);
    if (rank === NOT_FOUND) return false;
    const way = tagOfRank(set, rank);
    store<u64>(way, load<u64>(way) | dirty);
    moveRank(set, rank, 0);
    return true;
  }

  /** The same, but only for a line that is dirty already. */
  @inline useIfDirty(set: usize, line: u64): bool {
    const rank = rankOf(set, this.indexedRanks, line);
    if (rank === NOT_FOUND || !(load<u64>(tagOfRank(set, rank)) & DIRTY)) return false;
    moveRank(set, rank, 0);
    return true;
  }

  /** The address of the line's tag, or 0. It does not count as a use. */
  find(line: u64): usize {
    const set = this.setOf(line);
    if (!this.indexedRanks) return this.scan(set, line);
    const rank = rankOf(set, this.indexedRanks, line);
    return rank === NOT_FOUND ? 0 : tagOfRank(set, rank);
  }

  /** Drops a line. Returns the tag that it had, or 0. */
  @inline remove(line: u64): u64 {
    const set = this.setOf(line);
    if (!this.indexedRanks) return this.removeWithoutIndex(set, line);
    const rank = rankOf(set, this.indexedRanks, line);
    if (rank === NOT_FOUND) return 0;
    const way = tagOfRank(set, rank);
    const tag = load<u64>(way);
    store<u64>(way, 0);
    moveRank(set, rank, this.ways - 1);
    return tag;
  }

  /** Marks a line clean. Returns the tag that it had, or 0. */
  clean(line: u64): u64 {
    const way = this.find(line);
    if (!way) return 0;
    const tag = load<u64>(way);
    store<u64>(way, tag & ~DIRTY);
    return tag;
  }

  @inline willNeedSet(line: u64): void {
    willNeedRecord(this.setOf(line), this.setBytes);
  }

  /** A search that misses reads no more than this. */
  @inline willNeedIndex(line: u64): void {
    if (this.indexedRanks) willNeed(this.setOf(line));
    else this.willNeedSet(line);
  }

  /** A quick guess, from the index alone. */
  @inline mayHold(line: u64): bool {
    return ranksAlike(this.setOf(line), this.indexedRanks, line) !== 0;
  }

  /** The tag of the set's most recently used line, if a hit on that one changes nothing. */
  @inline latestTag(set: usize): u64 {
    if (this.indexedRanks) return load<u64>(tagOfRank(set, 0));
    return this.replacement === Replacement.PseudoLru ? 0 : load<u64>(set);
  }

  /** Under LRU, the tag that a miss of this line would push out. */
  @inline nextVictim(line: u64): u64 {
    return this.tagIn(this.setOf(line), this.ways - 1);
  }

  /** The tag at a position below `sets * ways`. */
  tagAt(position: u32): u64 {
    return this.tagIn(this.firstSet + (position / this.ways) * this.setBytes, position % this.ways);
  }

  @inline setOf(line: u64): usize {
    let index = <u32>line & (this.sets - 1);
    if (!this.masked) index = this.hashed ? scaled(scramble(line), this.sets) : <u32>(line % this.sets);
    return this.firstSet + index * this.setBytes;
  }

  @inline private tagIn(set: usize, rank: u32): u64 {
    return load<u64>(this.indexedRanks ? tagOfRank(set, rank) : set + 8 * rank);
  }

  private scan(set: usize, line: u64): usize {
    // Two ways at a time. Past an odd number of them lies the next set, which cannot hold this line.
    const wanted = i64x2.splat(cleanTag(line) | DIRTY);
    const dirty = i64x2.splat(DIRTY);
    let way = set;
    for (const end = way + this.ways * 8; way < end; way += 16) {
      const found = i64x2.bitmask(i64x2.eq(v128.or(v128.load(way), dirty), wanted));
      if (found) return way + 8 * <usize>ctz(found);
    }
    return 0;
  }

  private removeWithoutIndex(set: usize, line: u64): u64 {
    let way = this.scan(set, line);
    if (!way) return 0;
    const tag = load<u64>(way);
    if (this.replacement === Replacement.Lru) {
      for (const last = set + this.ways * 8 - 8; way < last; way += 8) store<u64>(way, load<u64>(way, 8));
    }
    store<u64>(way, 0);
    return tag;
  }

  private accessWithoutIndex(set: usize, line: u64, dirty: u64): u64 {
    if (this.replacement !== Replacement.Lru) return this.accessInPlace(set, line, dirty);
    let carried = cleanTag(line) | dirty;
    for (let way = set, end = set + this.ways * 8; way < end; way += 8) {
      const tag = load<u64>(way);
      store<u64>(way, carried);
      if (isTagOf(tag, line)) {
        store<u64>(set, tag | dirty);
        return 0;
      }
      carried = tag;
    }
    return carried | MISSED;
  }

  private accessInPlace(set: usize, line: u64, dirty: u64): u64 {
    const index = <i32>((set - this.firstSet) / this.setBytes);
    const found = this.scan(set, line);
    const way = found ? found : set + this.victimWay(set, index) * 8;
    const tag = load<u64>(way);
    store<u64>(way, (found ? tag : cleanTag(line)) | dirty);
    if (this.replacement === Replacement.PseudoLru) this.walkTree(index, <i32>((way - set) >> 3));
    return found ? 0 : tag | MISSED;
  }

  private victimWay(set: usize, index: i32): u32 {
    for (let way: u32 = 0; way < this.ways; way++) if (!load<u64>(set + way * 8)) return way;
    return this.replacement === Replacement.Random ? randomBelow(this.ways) : this.walkTree(index, -1);
  }

  /** Walks to the way `used`, or else the way that the tree points to, and turns each node away from it. */
  private walkTree(index: i32, used: i32): u32 {
    let tree = this.trees[index];
    let low = 0;
    for (let high = <i32>this.ways; high - low > 1; ) {
      const middle = (low + high) >> 1;
      const node = (<u64>1) << (<u64>middle);
      const upper = used < 0 ? (tree & node) !== 0 : used >= middle;
      tree = upper ? tree & ~node : tree | node;
      if (upper) low = middle;
      else high = middle;
    }
    this.trees[index] = tree;
    return low;
  }
}
