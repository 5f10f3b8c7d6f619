import { ensure } from '../../kit/index.js';
import type { HeapImage, ObjectArray } from '../heap/image.js';
import { create, endSearch, type Peek, type Step, setField, type Tx } from '../transaction.js';
import { ABSENT, byKey, type MapEntry, type Shape, type TxMap } from './map.js';

// A bucket is an object with only a NEXT, so the head of a list needs no special case.
const NEXT = 0;
const KEY = 1;
const VALUE = 2;
const HASH_INSTRUCTIONS = 12;
/** Two multiplications and a division. */
const HASH_CYCLES = 24;

interface Place {
  previous: number;
  /** The first node whose key is not smaller, or 0. */
  node: number;
  /** That node's view if it has the key, else 0. */
  match: number;
}

/** A fixed array of sorted lists. */
export class HashMap implements TxMap {
  private readonly buckets: ObjectArray;
  private readonly keysPerBucket: number;

  constructor(heap: HeapImage, { keys, chain }: Shape) {
    this.buckets = heap.array(Math.max(1, Math.ceil(keys / chain)), 1);
    this.keysPerBucket = chain;
  }

  *get(tx: Tx, key: number): Step<number> {
    const { match } = yield* this.find(tx, key);
    return match ? tx.get(match, VALUE) : ABSENT;
  }

  *put(tx: Tx, key: number, value: number): Step<number> {
    const { previous, node, match } = yield* this.find(tx, key);
    const old = match ? tx.get(match, VALUE) : ABSENT;
    if (match) yield* setField(tx, node, VALUE, value);
    else yield* setField(tx, previous, NEXT, yield* create(tx, [node, key, value]));
    return old;
  }

  *remove(tx: Tx, key: number): Step<number> {
    const { previous, node, match } = yield* this.find(tx, key);
    if (!match) return ABSENT;
    const old = tx.get(match, VALUE);
    yield* setField(tx, previous, NEXT, tx.get(match, NEXT));
    yield* tx.free(node);
    return old;
  }

  audit(peek: Peek): MapEntry[] {
    const entries: MapEntry[] = [];
    for (let index = 0; index < this.buckets.length; index++) {
      const bucket = this.buckets.at(index);
      let last = 0;
      for (let node = peek(bucket, NEXT); node; node = peek(node, NEXT)) {
        const key = peek(node, KEY);
        ensure(key > last && this.bucketOf(key) === bucket, `key ${key} is out of place in bucket ${index}`);
        entries.push([key, peek(node, VALUE)]);
        last = key;
      }
    }
    return entries.sort(byKey);
  }

  private bucketOf(key: number): number {
    const mixed = Math.imul(key ^ Math.imul(key / 2 ** 32, 0x85ebca6b), 0x9e3779b1);
    return this.buckets.at(((mixed ^ (mixed >>> 15)) >>> 0) % this.buckets.length);
  }

  private *find(tx: Tx, key: number): Step<Place> {
    tx.chain(HASH_INSTRUCTIONS, HASH_CYCLES);
    let previous = this.bucketOf(key);
    let node = tx.get(yield* tx.read(previous), NEXT);
    let match = 0;
    while (node) {
      const view = yield* tx.read(node);
      const found = tx.get(view, KEY);
      if (found === key) match = view;
      if (found >= key) break;
      previous = node;
      node = tx.get(view, NEXT);
    }
    endSearch(tx, this.keysPerBucket + 1);
    return { previous, node, match };
  }
}
