import type { Step, Tx } from '../transaction.js';
import { COUNT, copyFields, insertField, KEYS, removeField } from './sorted-node.js';

// The nodes of a B-tree of order 8, and the steps that keep them between half full and full.
export const FEWEST_KEYS = 3;
export const MOST_KEYS = 2 * FEWEST_KEYS + 1;
export const VALUES = KEYS + MOST_KEYS;
/** A leaf's first child is 0. */
export const CHILDREN = VALUES + MOST_KEYS;
export const NODE_WORDS = CHILDREN + MOST_KEYS + 1;

export type NodeItem = [key: number, value: number];
/** Which of an item's two neighbouring children comes or goes with it. */
export type Side = 0 | 1;

export function itemAt(tx: Tx, view: number, at: number): NodeItem {
  return [tx.get(view, KEYS + at), tx.get(view, VALUES + at)];
}

export function setItem(tx: Tx, view: number, at: number, [key, value]: NodeItem): void {
  tx.set(view, KEYS + at, key);
  tx.set(view, VALUES + at, value);
}

export function insertItem(tx: Tx, view: number, at: number, [key, value]: NodeItem, child = 0, side: Side = 1): void {
  const count = tx.get(view, COUNT);
  insertField(tx, view, KEYS, count, at, key);
  insertField(tx, view, VALUES, count, at, value);
  if (child) insertField(tx, view, CHILDREN, count + 1, at + side, child);
  tx.set(view, COUNT, count + 1);
}

export function takeItem(tx: Tx, view: number, at: number, side: Side = 1): { item: NodeItem; child: number } {
  const count = tx.get(view, COUNT);
  const item: NodeItem = [removeField(tx, view, KEYS, count, at), removeField(tx, view, VALUES, count, at)];
  const child = tx.get(view, CHILDREN) && removeField(tx, view, CHILDREN, count + 1, at + side);
  tx.set(view, COUNT, count - 1);
  return { item, child };
}

function copyHalf(tx: Tx, from: number, first: number, to: number, target: number): void {
  for (const array of [KEYS, VALUES]) copyFields(tx, from, array + first, to, array + target, FEWEST_KEYS);
  if (tx.get(from, CHILDREN)) copyFields(tx, from, CHILDREN + first, to, CHILDREN + target, FEWEST_KEYS + 1);
}

export function* splitChild(tx: Tx, node: number, at: number): Step {
  const parent = yield* tx.write(node);
  const left = yield* tx.write(tx.get(parent, CHILDREN + at));
  const sibling = yield* tx.allocate(NODE_WORDS);
  const right = yield* tx.write(sibling);
  tx.set(right, CHILDREN, 0);
  copyHalf(tx, left, FEWEST_KEYS + 1, right, 0);
  tx.set(right, COUNT, FEWEST_KEYS);
  tx.set(left, COUNT, FEWEST_KEYS);
  insertItem(tx, parent, at, itemAt(tx, left, FEWEST_KEYS), sibling);
}

/** Gives a child that has the fewest keys more: one through the parent from a neighbour, or all of that neighbour's. */
export function* fillChild(tx: Tx, node: number, at: number): Step {
  const parent = yield* tx.write(node);
  const between = Math.max(at - 1, 0);
  const left = yield* tx.write(tx.get(parent, CHILDREN + between));
  const right = yield* tx.write(tx.get(parent, CHILDREN + between + 1));
  const leftCount = tx.get(left, COUNT);
  if (leftCount > FEWEST_KEYS) {
    const { item, child } = takeItem(tx, left, leftCount - 1);
    insertItem(tx, right, 0, itemAt(tx, parent, between), child, 0);
    setItem(tx, parent, between, item);
  } else if (tx.get(right, COUNT) > FEWEST_KEYS) {
    const { item, child } = takeItem(tx, right, 0, 0);
    insertItem(tx, left, leftCount, itemAt(tx, parent, between), child);
    setItem(tx, parent, between, item);
  } else {
    const { item, child } = takeItem(tx, parent, between);
    setItem(tx, left, FEWEST_KEYS, item);
    copyHalf(tx, right, 0, left, FEWEST_KEYS + 1);
    tx.set(left, COUNT, MOST_KEYS);
    yield* tx.free(child);
  }
}
