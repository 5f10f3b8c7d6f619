import { ensure } from '../../kit/index.js';
import type { HeapImage } from '../heap/image.js';
import { create, endSearch, type Peek, type Step, type Tx } from '../transaction.js';
import { ABSENT, LARGEST_KEY, type MapEntry, type TxMap } from './map.js';

// A node is the bit that tells its two slots apart, then the slots. A slot is a key and its value, or 0 and a child.
// The root object has one slot, which is all zeros in an empty tree.
const BIT = 0;
const LEFT = 1;
const RIGHT = 3;
/** The side is computed from the key's bit, so only the end of the descent is a hard branch. */
const SIDE_INSTRUCTIONS = 3;
const LIKELY_DEPTHS = 3;
const ABOVE_ALL_BITS = Math.log2(LARGEST_KEY) + 1;

interface Slot {
  node: number;
  field: number;
  /** The bit that `node` tests. */
  bit: number;
  key: number;
  content: number;
}

function sideOf(key: number, bit: number): number {
  return (bit < 32 ? key >>> bit : (key / 2 ** 32) >>> (bit - 32)) & 1 ? RIGHT : LEFT;
}

/** The highest bit in which two keys differ, or -1. */
function criticalBit(a: number, b: number): number {
  const high = (a / 2 ** 32) ^ (b / 2 ** 32);
  return high ? 63 - Math.clz32(high) : 31 - Math.clz32(a ^ b);
}

function slotOf(tx: Tx, node: number, view: number, bit: number, field: number): Slot {
  return { node, field, bit, key: tx.get(view, field), content: tx.get(view, field + 1) };
}

function* fill(tx: Tx, slot: Slot, key: number, content: number): Step {
  const view = yield* tx.write(slot.node);
  if (key !== slot.key) tx.set(view, slot.field, key);
  tx.set(view, slot.field + 1, content);
}

function* collect(tx: Tx, { key, content }: Slot, count: number, into: MapEntry[]): Step {
  if (into.length >= count || !content) return;
  if (key) {
    into.push([key, content]);
    return;
  }
  const view = yield* tx.read(content);
  for (const field of [LEFT, RIGHT]) yield* collect(tx, slotOf(tx, content, view, 0, field), count, into);
}

function* otherSlot(tx: Tx, { node, bit, field }: Slot): Step<Slot> {
  return slotOf(tx, node, yield* tx.read(node), bit, LEFT + RIGHT - field);
}

export class CritBitTree implements TxMap {
  private readonly root: number;

  constructor(heap: HeapImage) {
    this.root = heap.object(3);
  }

  *get(tx: Tx, key: number): Step<number> {
    const [leaf] = yield* this.pathTo(tx, key);
    return leaf.key === key ? leaf.content : ABSENT;
  }

  *put(tx: Tx, key: number, value: number): Step<number> {
    const path = yield* this.pathTo(tx, key);
    const [leaf] = path;
    if (leaf.key === key || !leaf.key) {
      yield* fill(tx, leaf, key, value);
      return leaf.content;
    }
    const bit = criticalBit(key, leaf.key);
    const slot = path.find((above) => above.bit > bit) as Slot;
    const [old, added] = [
      [slot.key, slot.content],
      [key, value],
    ];
    const slots = sideOf(key, bit) === LEFT ? [...added, ...old] : [...old, ...added];
    yield* fill(tx, slot, 0, yield* create(tx, [bit, ...slots]));
    return ABSENT;
  }

  *remove(tx: Tx, key: number): Step<number> {
    const [leaf, parent] = yield* this.pathTo(tx, key);
    if (leaf.key !== key) return ABSENT;
    if (parent) {
      const sibling = yield* otherSlot(tx, leaf);
      yield* fill(tx, parent, sibling.key, sibling.content);
      yield* tx.free(leaf.node);
    } else {
      yield* fill(tx, leaf, 0, 0);
    }
    return leaf.content;
  }

  *scan(tx: Tx, from: number, count: number): Step<MapEntry[]> {
    const path = yield* this.pathTo(tx, from);
    const nearest = path[0].key;
    const bit = criticalBit(from, nearest);
    // The keys under this slot are all on one side of `from`.
    const first = path.findIndex((above) => above.bit > bit);
    const entries: MapEntry[] = [];
    if (nearest >= from) yield* collect(tx, path[first], count, entries);
    for (const slot of path.slice(first, -1)) {
      if (slot.field === LEFT && entries.length < count) yield* collect(tx, yield* otherSlot(tx, slot), count, entries);
    }
    return entries;
  }

  audit(peek: Peek): MapEntry[] {
    const entries: MapEntry[] = [];
    const visit = (node: number, field: number, above: number): void => {
      const content = peek(node, field + 1);
      if (peek(node, field)) {
        entries.push([peek(node, field), content]);
        return;
      }
      const bit = peek(content, BIT);
      ensure(bit < above, `a node tests bit ${bit} below one that tests bit ${above}`);
      visit(content, LEFT, bit);
      const split = entries.length;
      visit(content, RIGHT, bit);
      const [left, right] = [entries[split - 1][0], entries[split][0]];
      ensure(left < right && criticalBit(left, right) === bit, `bit ${bit} does not part keys ${left} and ${right}`);
    };
    if (peek(this.root, LEFT + 1)) visit(this.root, LEFT, ABOVE_ALL_BITS);
    return entries;
  }

  /** The slots that the key's bits select, from the leaf up. */
  private *pathTo(tx: Tx, key: number): Step<Slot[]> {
    let slot = slotOf(tx, this.root, yield* tx.read(this.root), ABOVE_ALL_BITS, LEFT);
    const path = [slot];
    while (!slot.key && slot.content) {
      const view = yield* tx.read(slot.content);
      const bit = tx.get(view, BIT);
      tx.chain(SIDE_INSTRUCTIONS);
      slot = slotOf(tx, slot.content, view, bit, sideOf(key, bit));
      path.push(slot);
    }
    endSearch(tx, LIKELY_DEPTHS);
    return path.reverse();
  }
}
