import { ensure } from '../../kit/index.js';
import type { HeapImage } from '../heap/image.js';
import { getField, type Peek, type Step, setField, type Tx } from '../transaction.js';
import {
  CHILDREN,
  FEWEST_KEYS,
  fillChild,
  insertItem,
  itemAt,
  MOST_KEYS,
  NODE_WORDS,
  type NodeItem,
  setItem,
  splitChild,
  takeItem,
  VALUES,
} from './b-tree-node.js';
import { ABSENT, type MapEntry, type TxMap } from './map.js';
import { COUNT, KEYS, rank } from './sorted-node.js';

const ROOT = 0;

interface Position {
  view: number;
  at: number;
  found: boolean;
  /** The child before item `at`; 0 in a leaf. */
  child: number;
}

function* search(tx: Tx, node: number, key: number): Step<Position> {
  const view = yield* tx.read(node);
  const count = tx.get(view, COUNT);
  const at = rank(tx, view, count, key);
  const found = at < count && tx.get(view, KEYS + at) === key;
  return { view, at, found, child: tx.get(view, CHILDREN) && tx.get(view, CHILDREN + at) };
}

function* collect(tx: Tx, node: number, from: number, wanted: number, into: MapEntry[]): Step {
  const { view, at: first, child } = yield* search(tx, node, from);
  const count = tx.get(view, COUNT);
  for (let at = first; at <= count && into.length < wanted; at++) {
    if (child) yield* collect(tx, tx.get(view, CHILDREN + at), from, wanted, into);
    if (at < count && into.length < wanted) into.push(itemAt(tx, view, at));
  }
}

/** Removes the largest item under a node that can spare one. */
function* takeLargest(tx: Tx, node: number): Step<NodeItem> {
  for (;;) {
    const { at, child } = yield* search(tx, node, Infinity);
    if (!child) return takeItem(tx, yield* tx.write(node), at - 1).item;
    if ((yield* getField(tx, child, COUNT)) === FEWEST_KEYS) yield* fillChild(tx, node, at);
    else node = child;
  }
}

/** Splits and refills nodes on the way down, so no change has to travel back up. */
export class BTree implements TxMap {
  private readonly anchor: number;

  constructor(heap: HeapImage) {
    this.anchor = heap.object(1, [heap.object(NODE_WORDS)]);
  }

  *get(tx: Tx, key: number): Step<number> {
    for (let node = yield* getField(tx, this.anchor, ROOT); node; ) {
      const { view, at, found, child } = yield* search(tx, node, key);
      if (found) return tx.get(view, VALUES + at);
      node = child;
    }
    return ABSENT;
  }

  *put(tx: Tx, key: number, value: number): Step<number> {
    let node = yield* getField(tx, this.anchor, ROOT);
    if ((yield* getField(tx, node, COUNT)) === MOST_KEYS) node = yield* this.grow(tx, node);
    for (;;) {
      const { view, at, found, child } = yield* search(tx, node, key);
      if (found) {
        const old = tx.get(view, VALUES + at);
        yield* setField(tx, node, VALUES + at, value);
        return old;
      }
      if (!child) {
        insertItem(tx, yield* tx.write(node), at, [key, value]);
        return ABSENT;
      }
      if ((yield* getField(tx, child, COUNT)) === MOST_KEYS) yield* splitChild(tx, node, at);
      else node = child;
    }
  }

  *remove(tx: Tx, key: number): Step<number> {
    // Looking first spares the refills when there is nothing to remove.
    const old = yield* this.get(tx, key);
    if (!old) return ABSENT;
    for (let node = yield* getField(tx, this.anchor, ROOT); ; ) {
      const { view, at, found, child } = yield* search(tx, node, key);
      if (!child) {
        takeItem(tx, yield* tx.write(node), at);
        return old;
      }
      if (tx.get(view, COUNT) === 0) {
        yield* setField(tx, this.anchor, ROOT, child);
        yield* tx.free(node);
      } else if ((yield* getField(tx, child, COUNT)) === FEWEST_KEYS) {
        yield* fillChild(tx, node, at);
        continue;
      } else if (found) {
        setItem(tx, yield* tx.write(node), at, yield* takeLargest(tx, child));
        return old;
      }
      node = child;
    }
  }

  *scan(tx: Tx, from: number, count: number): Step<MapEntry[]> {
    const entries: MapEntry[] = [];
    yield* collect(tx, yield* getField(tx, this.anchor, ROOT), from, count, entries);
    return entries;
  }

  audit(peek: Peek): MapEntry[] {
    const entries: MapEntry[] = [];
    const leafDepths = new Set<number>();
    const visit = (node: number, depth: number): void => {
      const count = peek(node, COUNT);
      ensure(count <= MOST_KEYS && (depth === 0 || count >= FEWEST_KEYS), `a node has ${count} keys`);
      const isLeaf = !peek(node, CHILDREN);
      if (isLeaf) leafDepths.add(depth);
      for (let at = 0; at <= count; at++) {
        if (!isLeaf) visit(peek(node, CHILDREN + at), depth + 1);
        if (at === count) break;
        const key = peek(node, KEYS + at);
        ensure(key > (entries.at(-1)?.[0] ?? 0), `key ${key} is out of order`);
        entries.push([key, peek(node, VALUES + at)]);
      }
    };
    visit(peek(this.anchor, ROOT), 0);
    ensure(leafDepths.size === 1, 'the leaves are at different depths');
    return entries;
  }

  /** Puts a root with no keys above the full one, which the descent then splits. */
  private *grow(tx: Tx, full: number): Step<number> {
    const root = yield* tx.allocate(NODE_WORDS);
    const view = yield* tx.write(root);
    tx.set(view, COUNT, 0);
    tx.set(view, CHILDREN, full);
    yield* setField(tx, this.anchor, ROOT, root);
    return root;
  }
}
