import { randomBelow, scaled, scramble } from '../structures/hash';

export enum Replacement {
  Lru = 0,
  PseudoLru = 1,
  Random = 2,
}

/** A tag is `(line + 1) << 1 | DIRTY`, and 0 in an empty way. */
export const DIRTY: u64 = 1;
/** Set in what `access` returns on a miss. */
export const MISSED: u64 = (<u64>1) << 63;

// @inline
export function lineOfTag(tag: u64): u64 {
  return ((tag & ~MISSED) >> 1) - 1;
}

// @inline
export function cleanTag(line: u64): u64 {
  return (line + 1) << 1;
}

/** Keeps the compiler from dropping the reads of `warm`. */
const sink = heap.alloc(8);

/** One set-associative array of tags. Under LRU, each set is kept in order of recency. */
export class Cache {
  private readonly tags: usize;
  /** Whether the low bits of a line choose its set. */
  private readonly masked: bool;
  private readonly trees: StaticArray<u64>;

  constructor(
    readonly sets: u32,
    readonly ways: u32,
    readonly replacement: Replacement,
    private readonly hashed: bool,
  ) {
    this.tags = (heap.alloc(sets * ways * 8 + 72) + 63) & ~63;
    this.masked = !hashed && popcnt(sets) === 1;
    this.trees = new StaticArray<u64>(replacement === Replacement.PseudoLru ? sets : 0);
  }

  /** Uses a line, bringing it in if need be. Returns 0 on a hit, else `MISSED` with the tag that it pushed out. */
  @inline access(line: u64, dirty: u64): u64 {
    if (this.replacement !== Replacement.Lru) return this.accessInPlace(line, dirty);
    const set = this.setOf(line);
    const end = set + this.ways * 8;
    const wanted = cleanTag(line);
    let carried = wanted | dirty;
    let way = set;
    do {
      const tag = load<u64>(way);
      store<u64>(way, carried);
      if ((tag & ~DIRTY) === wanted) {
        store<u64>(set, tag | dirty);
        return 0;
      }
      carried = tag;
      way += 8;
    } while (way < end);
    return carried | MISSED;
  }

  /** The address of the line's tag, or 0. It does not count as a use. */
  @inline find(line: u64): usize {
    // Two ways at a time. Past an odd number of them lies the next set, which cannot hold this line.
    const wanted = i64x2.splat(cleanTag(line) | DIRTY);
    const dirty = i64x2.splat(DIRTY);
    let way = this.setOf(line);
    for (const end = way + this.ways * 8; way < end; way += 16) {
      const found = i64x2.bitmask(i64x2.eq(v128.or(v128.load(way), dirty), wanted));
      if (found) return way + 8 * <usize>ctz(found);
    }
    return 0;
  }

  /** Under LRU: uses a line that `find` found at `way`. */
  @inline promote(line: u64, way: usize, dirty: u64): void {
    const tag = load<u64>(way);
    for (const set = this.setOf(line); way > set; way -= 8) store<u64>(way, load<u64>(way - 8));
    store<u64>(way, tag | dirty);
  }

  /** Drops a line. Returns the tag that it had, or 0. */
  remove(line: u64): u64 {
    let way = this.find(line);
    if (!way) return 0;
    const tag = load<u64>(way);
    if (this.replacement === Replacement.Lru) {
      for (const last = this.setOf(line) + this.ways * 8 - 8; way < last; way += 8) store<u64>(way, load<u64>(way, 8));
    }
    store<u64>(way, 0);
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

  /** Reads a line's set for no result. WebAssembly has no prefetch, but the host overlaps such reads' misses. */
  @inline warm(line: u64): void {
    const set = this.setOf(line);
    store<u64>(sink, load<u64>(set) ^ load<u64>(set + this.ways * 8 - 8));
  }

  /** The tag at a position below `sets * ways`. */
  tagAt(position: u32): u64 {
    return load<u64>(this.tags + position * 8);
  }

  @inline setOf(line: u64): usize {
    let index = <u32>line & (this.sets - 1);
    if (!this.masked) index = this.hashed ? scaled(scramble(line), this.sets) : <u32>(line % this.sets);
    return this.tags + index * this.ways * 8;
  }

  private accessInPlace(line: u64, dirty: u64): u64 {
    const set = this.setOf(line);
    const index = <i32>((set - this.tags) / (this.ways * 8));
    const found = this.find(line);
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
