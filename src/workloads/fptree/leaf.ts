import { mix, type Thread } from '../kit/index.js';

export const SLOTS = 32;
/** The first line has a bit for each used slot and a one-byte hash of each key. */
const [USED, FINGERPRINTS, PAIRS, PAIR_BYTES] = [0, 4, 64, 16];
export const LEAF_BYTES = 768;
const HASH_INSTRUCTIONS = 15;
/** A bit test, a comparison and the loop. */
const INSTRUCTIONS_PER_SLOT = 6;
/** The scan ends at a random slot, on a branch that costs some twenty cycles. */
const MISPREDICTION_INSTRUCTIONS = 40;

/** An operation that pauses where it would stall. It says so when it needs a fence before it goes on. */
export type Coroutine<Result = void> = Generator<'fence' | undefined, Result, void>;

export interface Interleaving {
  reads: boolean;
  writes: boolean;
}

function fingerprint(key: number): number {
  return mix(key, 0) & 0xff;
}

function pairAt(leaf: number, slot: number): number {
  return leaf + PAIRS + slot * PAIR_BYTES;
}

function* fetch(t: Thread, address: number, { reads }: Interleaving, dep = 0): Coroutine {
  if (!reads) return;
  t.prefetch(address, dep);
  yield;
}

function* barrier(t: Thread, { writes }: Interleaving): Coroutine {
  if (writes) yield 'fence';
  else t.fence();
}

export function* lookup(
  t: Thread,
  leaf: number,
  key: number,
  interleaving: Interleaving,
): Coroutine<number | undefined> {
  t.compute(HASH_INSTRUCTIONS);
  yield* fetch(t, leaf, interleaving);
  // The previous lookup's scan ended on a mispredicted branch, so this cannot start before that header has arrived.
  const header = Buffer.allocUnsafe(FINGERPRINTS + SLOTS);
  t.read(leaf, header.length, interleaving.reads ? 0 : 2, header);
  const [used, wanted] = [header.readUInt32LE(USED), fingerprint(key)];
  let paused = false;
  for (let slot = 0; slot < SLOTS; slot++) {
    t.compute(INSTRUCTIONS_PER_SLOT);
    if (!((used >>> slot) & 1) || header[FINGERPRINTS + slot] !== wanted) continue;
    t.compute(MISPREDICTION_INSTRUCTIONS);
    // Pausing once at most keeps the lookups of a group in step.
    if (!paused) yield* fetch(t, pairAt(leaf, slot), interleaving, 1);
    paused = true;
    t.touch(pairAt(leaf, slot), PAIR_BYTES, interleaving.reads ? 0 : 1);
    if (t.peek(pairAt(leaf, slot)) === key) return t.peek(pairAt(leaf, slot) + 8);
  }
  return undefined;
}

/** The leaf must have a free slot. */
export function* insert(t: Thread, leaf: number, key: number, value: number, interleaving: Interleaving): Coroutine {
  t.compute(HASH_INSTRUCTIONS);
  yield* fetch(t, leaf, interleaving);
  const used = t.loadNarrow(leaf + USED, 4);
  const slot = 31 - Math.clz32(~used & (used + 1));
  t.store(pairAt(leaf, slot), key, 1);
  t.store(pairAt(leaf, slot) + 8, value, 1);
  t.storeNarrow(leaf + FINGERPRINTS + slot, 1, fingerprint(key), 1);
  t.flush(pairAt(leaf, slot));
  t.flush(leaf + FINGERPRINTS + slot);
  yield* barrier(t, interleaving);

  t.storeNarrow(leaf + USED, 4, (used | (1 << slot)) >>> 0);
  t.flush(leaf + USED);
  yield* barrier(t, interleaving);
}

/** Fills an empty leaf, with no events. */
export function bulkLoad({ heap }: Thread, leaf: number, pairs: [number, number][]): void {
  heap.poke(leaf + USED, 2 ** pairs.length - 1);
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
