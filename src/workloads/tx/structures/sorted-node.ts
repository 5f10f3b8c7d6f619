import { endSearch, type Tx } from '../transaction.js';

// What B-trees and B+-trees share: a node starts with its number of keys, then has the keys in order.
export const COUNT = 0;
export const KEYS = 1;

/** How many of the node's keys are smaller than `key`. */
export function rank(tx: Tx, view: number, count: number, key: number): number {
  let smaller = 0;
  while (smaller < count && tx.get(view, KEYS + smaller) < key) smaller++;
  endSearch(tx, count + 1);
  return smaller;
}

export function copyFields(tx: Tx, from: number, first: number, to: number, target: number, count: number): void {
  for (let index = 0; index < count; index++) tx.set(to, target + index, tx.get(from, first + index));
}

/** Inserts into the array of `length` fields that starts at the field `array`. */
export function insertField(tx: Tx, view: number, array: number, length: number, at: number, value: number): void {
  for (let field = array + length; field > array + at; field--) tx.set(view, field, tx.get(view, field - 1));
  tx.set(view, array + at, value);
}

export function removeField(tx: Tx, view: number, array: number, length: number, at: number): number {
  const removed = tx.get(view, array + at);
  copyFields(tx, view, array + at + 1, view, array + at, length - at - 1);
  return removed;
}
