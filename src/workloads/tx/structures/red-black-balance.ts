import { type Step, setField, type Tx } from '../transaction.js';

// A node's children are its fields 0 and 1, so a side is a field. The anchor's child 0 is the root.
export const COLOUR = 2;
export const BLACK = 0;
export const RED = 1;

/** A step of a descent: the node, and the side that was taken from it. */
export interface Link {
  node: number;
  side: number;
}

/** Rebalancing depends on nodes that it does not change, so it guards every one that it looks at. */
function* guarded(tx: Tx, node: number, field: number): Step<number> {
  return tx.get(yield* tx.guard(node), field);
}

function* isRed(tx: Tx, node: number): Step<boolean> {
  return node !== 0 && (yield* guarded(tx, node, COLOUR)) === RED;
}

export function* paint(tx: Tx, node: number, colour: number): Step {
  yield* setField(tx, node, COLOUR, colour);
}

/** Moves `node`, which hangs from `above`, down to its `side`. Returns the child that takes its place. */
function* rotate(tx: Tx, above: Link, node: number, side: number): Step<number> {
  const lowered = yield* tx.write(node);
  const child = tx.get(lowered, 1 - side);
  const raised = yield* tx.write(child);
  tx.set(lowered, 1 - side, tx.get(raised, side));
  tx.set(raised, side, node);
  yield* setField(tx, above.node, above.side, child);
  return child;
}

/** `path` leads from the anchor to a new red node. */
export function* balanceInsertion(tx: Tx, path: Link[]): Step {
  for (let depth = path.length - 1; depth > 0 && (yield* isRed(tx, path[depth].node)); depth -= 2) {
    const [parent, grandparent] = [path[depth], path[depth - 1]];
    const uncle = yield* guarded(tx, grandparent.node, 1 - grandparent.side);
    if (yield* isRed(tx, uncle)) {
      yield* paint(tx, parent.node, BLACK);
      yield* paint(tx, uncle, BLACK);
      if (depth > 2) yield* paint(tx, grandparent.node, RED);
      continue;
    }
    if (parent.side !== grandparent.side) yield* rotate(tx, grandparent, parent.node, grandparent.side);
    yield* paint(tx, yield* rotate(tx, path[depth - 2], grandparent.node, 1 - grandparent.side), BLACK);
    yield* paint(tx, grandparent.node, RED);
    return;
  }
}

/** `path` leads from the anchor to a subtree that has lost a black node. */
export function* balanceRemoval(tx: Tx, path: Link[]): Step {
  for (let depth = path.length - 1; depth > 0; depth--) {
    const { node: parent, side } = path[depth];
    let above = path[depth - 1];
    let sibling = yield* guarded(tx, parent, 1 - side);
    if (yield* isRed(tx, sibling)) {
      yield* paint(tx, sibling, BLACK);
      yield* paint(tx, parent, RED);
      above = { node: yield* rotate(tx, above, parent, side), side };
      sibling = yield* guarded(tx, parent, 1 - side);
    }
    const far = yield* guarded(tx, sibling, 1 - side);
    if (yield* isRed(tx, far)) {
      yield* paint(tx, far, BLACK);
    } else if (yield* isRed(tx, yield* guarded(tx, sibling, side))) {
      yield* rotate(tx, { node: parent, side: 1 - side }, sibling, 1 - side);
    } else {
      yield* paint(tx, sibling, RED);
      if (!(yield* isRed(tx, parent))) continue;
      yield* paint(tx, parent, BLACK);
      return;
    }
    yield* paint(tx, yield* rotate(tx, above, parent, side), yield* guarded(tx, parent, COLOUR));
    yield* paint(tx, parent, BLACK);
    return;
  }
}
