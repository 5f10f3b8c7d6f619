import type { Region, Thread } from '../kit/index.js';

/** A node is a count, and then entries sorted by key: the least key that a child may hold, and the child. */
const [COUNT, ENTRIES, CHILD, ENTRY_BYTES] = [0, 16, 8, 16];
/** A comparison, and halving the range. */
const INSTRUCTIONS_PER_STEP = 6;

function entryAt(node: number, place: number): number {
  return node + ENTRIES + place * ENTRY_BYTES;
}

/** The B+-tree above the leaves. It lives in DRAM, so nothing here is flushed, and recovery builds it again. */
export class InnerNodes {
  private root = 0;
  private height = 0;
  private nodes = 0;

  /** No node but the root is less than half full. */
  static bytesFor(leaves: number, fanout: number): number {
    return (2 + Math.ceil(leaves / (Math.floor(fanout / 2) - 1))) * entryAt(0, fanout + 1);
  }

  constructor(
    private readonly region: Region,
    private readonly fanout: number,
  ) {}

  /** Starts again, with one leaf for all keys. */
  reset(t: Thread, leaf: number): void {
    [this.nodes, this.height] = [0, 0];
    this.addRoot(t, leaf);
  }

  /** The leaf's address is the thread's latest load. `path` gets each node on the way, and the place taken in it. */
  leafFor(t: Thread, key: number, path?: [number, number][]): number {
    let node = this.root;
    for (let level = 0; level < this.height; level++) {
      let [low, high] = [0, t.load(node + COUNT, level === 0 ? 0 : 1)];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        t.compute(INSTRUCTIONS_PER_STEP);
        if (t.follow(entryAt(node, middle)) <= key) low = middle;
        else high = middle;
        t.branch();
      }
      path?.push([node, low]);
      node = t.follow(entryAt(node, low) + CHILD);
    }
    return node;
  }

  /** Gives a new leaf the keys from `least` up to the next leaf's. */
  add(t: Thread, least: number, leaf: number): void {
    const path: [number, number][] = [];
    this.leafFor(t, least, path);
    let [key, child] = [least, leaf];
    for (const [node, place] of path.reverse()) {
      if (this.insertAt(t, node, place + 1, key, child) <= this.fanout) return;
      child = this.split(t, node);
      key = t.load(entryAt(child, 0));
    }
    this.addRoot(t, this.root);
    this.insertAt(t, this.root, 1, key, child);
  }

  private addRoot(t: Thread, child: number): void {
    this.root = this.newNode(t, 0);
    this.insertAt(t, this.root, 0, 0, child);
    this.height++;
  }

  /** A node has room for one entry too many, which it holds until it is split. */
  private newNode(t: Thread, count: number): number {
    const node = this.region.base + this.nodes++ * entryAt(0, this.fanout + 1);
    t.store(node + COUNT, count);
    return node;
  }

  /** Returns the node's new count. */
  private insertAt(t: Thread, node: number, place: number, key: number, child: number): number {
    const count = t.load(node + COUNT);
    if (place < count) t.write(entryAt(node, place + 1), t.read(entryAt(node, place), (count - place) * ENTRY_BYTES));
    t.store(entryAt(node, place), key);
    t.store(entryAt(node, place) + CHILD, child);
    t.store(node + COUNT, count + 1);
    return count + 1;
  }

  /** Returns a new node with the upper half of an overfull one. */
  private split(t: Thread, node: number): number {
    const kept = Math.ceil(this.fanout / 2);
    const moved = this.fanout + 1 - kept;
    const upper = this.newNode(t, moved);
    t.copy(entryAt(upper, 0), entryAt(node, kept), moved * ENTRY_BYTES);
    t.store(node + COUNT, kept);
    return upper;
  }
}
