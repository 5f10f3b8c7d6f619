import { mix, type Thread } from '../kit/index.js';

export const SLOTS = 32;
/** The first line has a bit for each used slot, a one-byte hash of each key, and the leaf with the next keys. */
const [USED, FINGERPRINTS, NEXT, PAIRS, PAIR_BYTES] = [0, 4, 40, 64, 16];
export const LEAF_BYTES = PAIRS + SLOTS * PAIR_BYTES;
const FULL = 2 ** SLOTS - 1;
const HASH_INSTRUCTIONS = 15;
/** A bit test, a comparison and the loop. */
const INSTRUCTIONS_PER_SLOT = 6;
/** Finding the median of a leaf's keys. */
const MEDIAN_INSTRUCTIONS = 20 * SLOTS;

export type LeafPair = [key: number, value: number];

/** An operation that pauses where it would stall. It says so when it needs a fence before it goes on. */
export type Coroutine<Result = void> = Generator<'fence' | undefined, Result, void>;

export interface Interleaving {
  reads: boolean;
  writes: boolean;
  fence(t: Thread): void;
}

export const PLAIN: Interleaving = { reads: false, writes: false, fence: (t) => t.fence() };

function fingerprint(key: number): number {
  return mix(key, key / 2 ** 32) & 0xff;
}

function pairAt(leaf: number, slot: number): number {
  return leaf + PAIRS + slot * PAIR_BYTES;
}

function* fetch(t: Thread, address: number, { reads }: Interleaving, dep = 0): Coroutine {
  if (!reads) return;
  t.prefetch(address, dep);
  yield;
}

function* barrier(t: Thread, { writes, fence }: Interleaving): Coroutine {
  if (writes) yield 'fence';
  else fence(t);
}

/** `dep` is that of the leaf's address. */
export function* lookup(
  t: Thread,
  leaf: number,
  key: number,
  interleaving: Interleaving,
  dep = 0,
): Coroutine<number | undefined> {
  t.compute(HASH_INSTRUCTIONS);
  yield* fetch(t, leaf, interleaving, dep);
  const header = Buffer.allocUnsafe(FINGERPRINTS + SLOTS);
  t.read(leaf, header.length, interleaving.reads ? 0 : dep, header);
  const [used, wanted] = [header.readUInt32LE(USED), fingerprint(key)];
  let paused = false;
  for (let slot = 0; slot < SLOTS; slot++) {
    t.compute(INSTRUCTIONS_PER_SLOT);
    if (!((used >>> slot) & 1) || header[FINGERPRINTS + slot] !== wanted) continue;
    // The scan ends at a random slot.
    t.branch(1);
    // Pausing once at most keeps the lookups of a group in step.
    if (!paused) yield* fetch(t, pairAt(leaf, slot), interleaving, 1);
    paused = true;
    t.touch(pairAt(leaf, slot), PAIR_BYTES, interleaving.reads ? 0 : 1);
    if (t.peek(pairAt(leaf, slot)) === key) return t.peek(pairAt(leaf, slot) + 8);
  }
  return undefined;
}

/** Where the leaf is full, `makeRoom` returns the leaf that takes the key. */
export function* insert(
  t: Thread,
  found: number,
  [key, value]: LeafPair,
  interleaving: Interleaving,
  makeRoom: () => number,
  dep = 0,
): Coroutine {
  t.compute(HASH_INSTRUCTIONS);
  yield* fetch(t, found, interleaving, dep);
  let [leaf, used] = [found, t.loadNarrow(found + USED, 4, interleaving.reads ? 0 : dep)];
  if (used === FULL) {
    leaf = makeRoom();
    used = t.loadNarrow(leaf + USED, 4);
  }
  const slot = 31 - Math.clz32(~used & (used + 1));
  yield* fetch(t, pairAt(leaf, slot), interleaving, 1);
  const slotDep = interleaving.reads ? 0 : 1;
  t.store(pairAt(leaf, slot), key, slotDep);
  t.store(pairAt(leaf, slot) + 8, value, slotDep);
  t.storeNarrow(leaf + FINGERPRINTS + slot, 1, fingerprint(key), slotDep);
  t.flush(pairAt(leaf, slot));
  t.flush(leaf + FINGERPRINTS + slot);
  yield* barrier(t, interleaving);

  t.storeNarrow(leaf + USED, 4, (used | (1 << slot)) >>> 0);
  t.flush(leaf + USED);
  yield* barrier(t, interleaving);
}

function slotsWhere(keys: readonly number[], test: (key: number) => boolean): number {
  return keys.reduce((bits, key, slot) => (test(key) ? bits + 2 ** slot : bits), 0);
}

/** Moves the upper half of a full leaf's keys to an unused leaf, durably. Returns the least of them. */
export function split(t: Thread, leaf: number, upper: number): number {
  const keys = keysOf(t, leaf);
  t.compute(MEDIAN_INSTRUCTIONS);
  const median = keys.toSorted((a, b) => a - b)[SLOTS / 2];
  const kept = slotsWhere(keys, (key) => key < median);
  t.copy(upper, leaf, LEAF_BYTES);
  t.storeNarrow(upper + USED, 4, FULL - kept);
  t.persist(upper, LEAF_BYTES);
  // Stores to one line persist in order, so no key leaves this leaf before the other can be reached.
  t.store(leaf + NEXT, upper);
  t.storeNarrow(leaf + USED, 4, kept);
  t.persist(leaf);
  return median;
}

/** Ends a split that had linked the new leaf, but not yet taken its keys out of the old one. */
export function finishSplit(t: Thread, leaf: number): void {
  const next = nextLeaf(t, leaf);
  if (next === 0 || t.loadNarrow(leaf + USED, 4) !== FULL) return;
  const least = Math.min(...keysOf(t, next));
  const kept = slotsWhere(keysOf(t, leaf), (key) => key < least);
  if (kept === FULL) return;
  t.storeNarrow(leaf + USED, 4, kept);
  t.persist(leaf);
}

export function nextLeaf(t: Thread, leaf: number): number {
  return t.load(leaf + NEXT);
}

/** Fills an empty leaf, with no events. */
export function bulkLoad({ heap }: Thread, leaf: number, pairs: readonly LeafPair[], next: number): void {
  heap.poke(leaf + USED, 2 ** pairs.length - 1);
  heap.poke(leaf + NEXT, next);
  heap.write(
    leaf + FINGERPRINTS,
    Uint8Array.from(pairs, ([key]) => fingerprint(key)),
  );
  for (const [slot, [key, value]] of pairs.entries()) {
    heap.poke(pairAt(leaf, slot), key);
    heap.poke(pairAt(leaf, slot) + 8, value);
  }
}

/** The keys in the used slots. */
export function keysOf(t: Thread, leaf: number): number[] {
  const used = t.loadNarrow(leaf + USED, 4);
  return Array.from({ length: SLOTS }, (_, slot) => slot)
    .filter((slot) => (used >>> slot) & 1)
    .map((slot) => t.load(pairAt(leaf, slot)));
}
