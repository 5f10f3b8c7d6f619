import type { Region, Thread } from '../kit/index.js';
import type { InnerNodes } from './inner-nodes.js';
import {
  type Coroutine,
  finishSplit,
  type Interleaving,
  insert,
  keysOf,
  LEAF_BYTES,
  type LeafPair,
  lookup,
  nextLeaf,
  split,
} from './leaf.js';

/** The n-th leaf that was loaded holds the keys from n times this. */
export const KEYS_PER_RANGE = 2 ** 32;

/** FP-Tree (Oukid et al.): a list of unsorted leaves in PM, below sorted inner nodes in DRAM. */
export class FpTree {
  private splits = 0;

  constructor(
    /** The leaves that were loaded, in the order of their keys. */
    private readonly loaded: readonly number[],
    /** Without it, an operation goes straight to a loaded leaf, and no leaf can split. */
    private readonly index?: { inner: InnerNodes; spareLeaves: Region },
  ) {}

  *lookup(t: Thread, key: number, interleaving: Interleaving): Coroutine<number | undefined> {
    return yield* lookup(t, this.leafFor(t, key), key, interleaving, this.index ? 1 : 0);
  }

  /** The key must be new, and no other insert into its leaf may be under way. */
  *insert(t: Thread, pair: LeafPair, interleaving: Interleaving): Coroutine {
    const leaf = this.leafFor(t, pair[0]);
    yield* insert(t, leaf, pair, interleaving, () => this.splitFor(t, leaf, pair[0]), this.index ? 1 : 0);
  }

  *leaves(t: Thread): Iterable<number> {
    for (let leaf = this.loaded[0]; leaf !== 0; leaf = nextLeaf(t, leaf)) yield leaf;
  }

  /** Builds the inner nodes from the leaves. A spare leaf that the list does not reach is free. */
  recover(t: Thread): void {
    if (!this.index) return;
    const { inner, spareLeaves } = this.index;
    this.splits = 0;
    for (const leaf of this.leaves(t)) {
      finishSplit(t, leaf);
      if (t.heap.regionAt(leaf) === spareLeaves) this.splits++;
      if (leaf === this.loaded[0]) inner.reset(t, leaf);
      else inner.add(t, Math.min(...keysOf(t, leaf)), leaf);
    }
  }

  private leafFor(t: Thread, key: number): number {
    return this.index ? this.index.inner.leafFor(t, key) : this.loaded[Math.floor(key / KEYS_PER_RANGE)];
  }

  /** Returns the half that takes the key. */
  private splitFor(t: Thread, leaf: number, key: number): number {
    if (!this.index) throw new RangeError('a leaf is full, and there are no inner nodes');
    const upper = this.index.spareLeaves.base + this.splits++ * LEAF_BYTES;
    const least = split(t, leaf, upper);
    this.index.inner.add(t, least, upper);
    t.count('splits');
    return key < least ? leaf : upper;
  }
}
