import { ensure } from '../../kit/index.js';
import type { HeapImage } from '../heap/image.js';
import { create, getField, type Peek, type Step, setField, type Tx } from '../transaction.js';
import { ABSENT, type MapEntry, type TxMap } from './map.js';
import { BLACK, balanceInsertion, balanceRemoval, COLOUR, type Link, paint, RED } from './red-black-balance.js';

const LEFT = 0;
const RIGHT = 1;
const KEY = 3;
const VALUE = 4;

function* collect(tx: Tx, node: number, from: number, wanted: number, into: MapEntry[]): Step {
  if (!node || into.length >= wanted) return;
  const view = yield* tx.read(node);
  const key = tx.get(view, KEY);
  if (key > from) yield* collect(tx, tx.get(view, LEFT), from, wanted, into);
  if (key >= from && into.length < wanted) into.push([key, tx.get(view, VALUE)]);
  yield* collect(tx, tx.get(view, RIGHT), from, wanted, into);
}

/** Moves the next larger entry into a node with two children. Extends `path` to the node that had it. */
function* pullSuccessor(tx: Tx, path: Link[], node: number): Step<number> {
  const target = yield* tx.write(node);
  path.push({ node, side: RIGHT });
  for (let successor = tx.get(target, RIGHT); ; ) {
    const view = yield* tx.read(successor);
    const smaller = tx.get(view, LEFT);
    if (!smaller) {
      for (const field of [KEY, VALUE]) tx.set(target, field, tx.get(view, field));
      return successor;
    }
    path.push({ node: successor, side: LEFT });
    successor = smaller;
  }
}

export class RedBlackTree implements TxMap {
  private readonly anchor: number;

  constructor(heap: HeapImage) {
    this.anchor = heap.object(1);
  }

  *get(tx: Tx, key: number): Step<number> {
    return (yield* this.find(tx, key)).value;
  }

  *put(tx: Tx, key: number, value: number): Step<number> {
    const { path, node, value: old } = yield* this.find(tx, key);
    if (node) {
      yield* setField(tx, node, VALUE, value);
      return old;
    }
    const parent = path[path.length - 1];
    const added = yield* create(tx, [0, 0, path.length === 1 ? BLACK : RED, key, value]);
    yield* setField(tx, parent.node, parent.side, added);
    yield* balanceInsertion(tx, path);
    return ABSENT;
  }

  *remove(tx: Tx, key: number): Step<number> {
    const { path, node, value } = yield* this.find(tx, key);
    if (!node) return ABSENT;
    const hasTwo = (yield* getField(tx, node, LEFT)) && (yield* getField(tx, node, RIGHT));
    const unlinked = hasTwo ? yield* pullSuccessor(tx, path, node) : node;
    const view = yield* tx.read(unlinked);
    const child = tx.get(view, LEFT) || tx.get(view, RIGHT);
    const colour = tx.get(view, COLOUR);
    const parent = path[path.length - 1];
    yield* setField(tx, parent.node, parent.side, child);
    yield* tx.free(unlinked);
    if (child) yield* paint(tx, child, BLACK);
    else if (colour === BLACK) yield* balanceRemoval(tx, path);
    return value;
  }

  *scan(tx: Tx, from: number, count: number): Step<MapEntry[]> {
    const entries: MapEntry[] = [];
    yield* collect(tx, yield* getField(tx, this.anchor, LEFT), from, count, entries);
    return entries;
  }

  audit(peek: Peek): MapEntry[] {
    const entries: MapEntry[] = [];
    const blackHeight = (node: number, mustBeBlack: boolean): number => {
      if (!node) return 0;
      const [key, red] = [peek(node, KEY), peek(node, COLOUR) === RED];
      ensure(!(red && mustBeBlack), `key ${key} is red, and is the root or has a red parent`);
      const height = blackHeight(peek(node, LEFT), red);
      ensure(key > (entries.at(-1)?.[0] ?? 0), `key ${key} is out of order`);
      entries.push([key, peek(node, VALUE)]);
      ensure(blackHeight(peek(node, RIGHT), red) === height, `the black heights under key ${key} differ`);
      return red ? height : height + 1;
    };
    blackHeight(peek(this.anchor, LEFT), true);
    return entries;
  }

  private *find(tx: Tx, key: number): Step<{ path: Link[]; node: number; value: number }> {
    const path = [{ node: this.anchor, side: LEFT }];
    for (let node = yield* getField(tx, this.anchor, LEFT); node; ) {
      const view = yield* tx.read(node);
      const found = tx.get(view, KEY);
      tx.branch(0.5);
      if (found === key) return { path, node, value: tx.get(view, VALUE) };
      const side = key < found ? LEFT : RIGHT;
      path.push({ node, side });
      node = tx.get(view, side);
    }
    return { path, node: 0, value: ABSENT };
  }
}
