import type { Peek, Step, Tx } from '../transaction.js';

export type MapEntry = [key: number, value: number];

export const ABSENT = 0;
export const LARGEST_KEY = 2 ** 48;

/** Keys are whole numbers from 1 to `LARGEST_KEY`, and values are positive. */
export interface TxMap {
  get(tx: Tx, key: number): Step<number>;
  /** `put` and `remove` return the value that the key had. */
  put(tx: Tx, key: number, value: number): Step<number>;
  remove(tx: Tx, key: number): Step<number>;
  /** The first `count` entries from the key `from` on. Only ordered structures have it. */
  scan?(tx: Tx, from: number, count: number): Step<MapEntry[]>;
  /** Every entry, in key order. Throws if the structure breaks one of its own rules. */
  audit(peek: Peek): MapEntry[];
}

export interface Shape {
  /** How many keys the structure is expected to hold. */
  keys: number;
  /** Children of a B+-tree node. */
  fanout: number;
  /** Keys per bucket of a hash map. */
  chain: number;
}

export function byKey(a: MapEntry, b: MapEntry): number {
  return a[0] - b[0];
}
