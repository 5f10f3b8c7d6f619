import { ensure } from '../../kit/index.js';
import type { HeapImage } from '../heap/image.js';
import { type Peek, type Step, setField, type Tx } from '../transaction.js';
import { ABSENT, LARGEST_KEY, type MapEntry, type Shape, type TxMap } from './map.js';
import { COUNT, copyFields, insertField, KEYS, rank } from './sorted-node.js';

// After its keys a node has slots: a leaf's values, or children. Child i has the keys up to and including key i.
const ROOT = 0;
const HEIGHT = 1;

/** Splits full nodes on the way down, and removes a key by marking its value, as in the Pisces paper. */
export class BPlusTree implements TxMap {
  private readonly anchor: number;
  private readonly mostKeys: number;
  private readonly slots: number;
  private readonly words: number;

  constructor(heap: HeapImage, { fanout }: Shape) {
    this.mostKeys = fanout - 1;
    this.slots = KEYS + this.mostKeys;
    this.words = this.slots + fanout;
    this.anchor = heap.object(2, [heap.object(this.words)]);
  }

  *get(tx: Tx, key: number): Step<number> {
    const { view, field } = yield* this.find(tx, key);
    return field ? tx.get(view, field) : ABSENT;
  }

  *put(tx: Tx, key: number, value: number): Step<number> {
    const anchor = yield* tx.read(this.anchor);
    let height = tx.get(anchor, HEIGHT);
    let node = tx.get(anchor, ROOT);
    let view = yield* tx.read(node);
    if (tx.get(view, COUNT) === this.mostKeys) {
      node = yield* this.grow(tx, node, ++height);
      view = yield* tx.read(node);
    }
    for (; height > 0; height--) {
      const at = rank(tx, view, tx.get(view, COUNT), key);
      let child = tx.get(view, this.slots + at);
      view = yield* tx.read(child);
      if (tx.get(view, COUNT) === this.mostKeys) {
        const parent = yield* this.split(tx, node, at, height === 1);
        if (key > tx.get(parent, KEYS + at)) child = tx.get(parent, this.slots + at + 1);
        view = yield* tx.read(child);
      }
      node = child;
    }
    return this.putInLeaf(tx, yield* tx.write(node), key, value);
  }

  *remove(tx: Tx, key: number): Step<number> {
    const { leaf, view, field } = yield* this.find(tx, key);
    const old = field ? tx.get(view, field) : ABSENT;
    if (old) yield* setField(tx, leaf, field, ABSENT);
    return old;
  }

  *scan(tx: Tx, from: number, count: number): Step<MapEntry[]> {
    const anchor = yield* tx.read(this.anchor);
    const entries: MapEntry[] = [];
    yield* this.collect(tx, tx.get(anchor, ROOT), tx.get(anchor, HEIGHT), from, count, entries);
    return entries;
  }

  audit(peek: Peek): MapEntry[] {
    const entries: MapEntry[] = [];
    const visit = (node: number, height: number, above: number, most: number): void => {
      const count = peek(node, COUNT);
      ensure(count <= this.mostKeys, `a node has ${count} keys`);
      for (let index = 0; index < count; index++) {
        const [key, slot] = [peek(node, KEYS + index), peek(node, this.slots + index)];
        ensure(key > above && key <= most, `key ${key} is out of order`);
        if (height > 0) visit(slot, height - 1, above, key);
        else if (slot !== ABSENT) entries.push([key, slot]);
        above = key;
      }
      if (height > 0) visit(peek(node, this.slots + count), height - 1, above, most);
    };
    visit(peek(this.anchor, ROOT), peek(this.anchor, HEIGHT), 0, LARGEST_KEY);
    return entries;
  }

  /** `field` is that of the key's value, or 0. */
  private *find(tx: Tx, key: number): Step<{ leaf: number; view: number; field: number }> {
    const anchor = yield* tx.read(this.anchor);
    for (let height = tx.get(anchor, HEIGHT), node = tx.get(anchor, ROOT); ; height--) {
      const view = yield* tx.read(node);
      const count = tx.get(view, COUNT);
      const at = rank(tx, view, count, key);
      if (height === 0) {
        return { leaf: node, view, field: at < count && tx.get(view, KEYS + at) === key ? this.slots + at : 0 };
      }
      node = tx.get(view, this.slots + at);
    }
  }

  private putInLeaf(tx: Tx, leaf: number, key: number, value: number): number {
    const count = tx.get(leaf, COUNT);
    const at = rank(tx, leaf, count, key);
    if (at < count && tx.get(leaf, KEYS + at) === key) {
      const old = tx.get(leaf, this.slots + at);
      tx.set(leaf, this.slots + at, value);
      return old;
    }
    insertField(tx, leaf, KEYS, count, at, key);
    insertField(tx, leaf, this.slots, count, at, value);
    tx.set(leaf, COUNT, count + 1);
    return ABSENT;
  }

  /** Puts a root with no keys above the full one, which the descent then splits. */
  private *grow(tx: Tx, full: number, height: number): Step<number> {
    const root = yield* tx.allocate(this.words);
    const view = yield* tx.write(root);
    tx.set(view, COUNT, 0);
    tx.set(view, this.slots, full);
    const anchor = yield* tx.write(this.anchor);
    tx.set(anchor, ROOT, root);
    tx.set(anchor, HEIGHT, height);
    return root;
  }

  /** Splits a full child, and returns the parent's new view. */
  private *split(tx: Tx, node: number, at: number, isLeaf: boolean): Step<number> {
    const parent = yield* tx.write(node);
    const left = yield* tx.write(tx.get(parent, this.slots + at));
    const sibling = yield* tx.allocate(this.words);
    const right = yield* tx.write(sibling);
    const half = Math.ceil(this.mostKeys / 2);
    const moved = this.mostKeys - half;
    copyFields(tx, left, KEYS + half, right, KEYS, moved);
    copyFields(tx, left, this.slots + half, right, this.slots, isLeaf ? moved : moved + 1);
    tx.set(right, COUNT, moved);
    tx.set(left, COUNT, isLeaf ? half : half - 1);
    const count = tx.get(parent, COUNT);
    insertField(tx, parent, KEYS, count, at, tx.get(left, KEYS + half - 1));
    insertField(tx, parent, this.slots, count + 1, at + 1, sibling);
    tx.set(parent, COUNT, count + 1);
    return parent;
  }

  private *collect(tx: Tx, node: number, height: number, from: number, wanted: number, into: MapEntry[]): Step {
    const view = yield* tx.read(node);
    const count = tx.get(view, COUNT);
    const end = height > 0 ? count + 1 : count;
    for (let at = rank(tx, view, count, from); at < end && into.length < wanted; at++) {
      const slot = tx.get(view, this.slots + at);
      if (height > 0) yield* this.collect(tx, slot, height - 1, from, wanted, into);
      else if (slot !== ABSENT) into.push([tx.get(view, KEYS + at), slot]);
    }
  }
}
