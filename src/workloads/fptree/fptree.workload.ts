import { complete, defineWorkload, ensure, InputError, mix, param, type Thread } from '../kit/index.js';
import { interleave } from './interleave.js';
import { bulkLoad, type Coroutine, type Interleaving, insert, keysOf, LEAF_BYTES, lookup, SLOTS } from './leaf.js';

/** Leaves start half full. Leaf n holds the keys from n * SLOTS + 1. */
const LOADED = SLOTS / 2;

function keyAt(leaf: number, place: number): number {
  return leaf * SLOTS + place + 1;
}

function* checkedLookup(t: Thread, leaf: number, key: number, interleaving: Interleaving): Coroutine {
  const value = yield* lookup(t, leaf, key, interleaving);
  ensure(value === mix(key, 1), () => `the key ${key} has the value ${value}`);
}

export default defineWorkload({
  name: 'fptree',
  description: 'Inserts or lookups on FP-Tree leaves, interleaved by coroutines (van Renen et al., 3.5)',
  params: {
    operation: param.choice('insert', 'What to do', ['insert', 'lookup']),
    interleave: param.choice('both', 'Which stalls a group shares', ['reads', 'writes', 'both']),
    group: param.whole(1, 'Operations in flight; 1 is the plain code, with no coroutines', { min: 1, max: 1024 }),
    leaves: param.whole(64, 'Leaves, visited in turn in a random order', { min: 1, max: 2 ** 20 }),
    span: param.bytes(0, 'Spread the leaves over this much memory; 0 packs them'),
    memory: param.choice('pm', 'Where the leaves are; dram is for lookups', ['pm', 'dram']),
    ops: param.whole(1000, 'Operations'),
  },

  setup({ params: { operation, leaves, group, span, memory, ops }, t, pm, dram }) {
    const least = Math.max(group, operation === 'insert' ? Math.ceil(ops / (SLOTS - LOADED)) : 0);
    if (leaves < least) throw new InputError(`fptree: these ops and this group need leaves=${least} or more`);
    if (operation === 'insert' && memory === 'dram') throw new InputError('fptree: inserts need memory=pm');
    const places = Math.max(1, Math.floor(span / leaves / LEAF_BYTES));
    const { base } = (memory === 'pm' ? pm : dram)('leaves', leaves * places * LEAF_BYTES);
    const addresses = Array.from(
      { length: leaves },
      (_, n) => base + (n * places + t.random.below(places)) * LEAF_BYTES,
    );
    for (const [leaf, address] of t.random.shuffle(addresses).entries()) {
      const keys = Array.from({ length: LOADED }, (_, place) => keyAt(leaf, place));
      bulkLoad(
        t,
        address,
        keys.map((key) => [key, mix(key, 1)]),
      );
    }
    return addresses;
  },

  *run(t, addresses, { operation, interleave: shared, group, leaves, ops }) {
    const inserts = operation === 'insert';
    const interleaving = { reads: group > 1 && shared !== 'writes', writes: group > 1 && shared !== 'reads' };
    const pauses = (interleaving.reads ? (inserts ? 1 : 2) : 0) + (inserts && interleaving.writes ? 2 : 0);

    function start(op: number): Coroutine {
      const leaf = op % leaves;
      const key = keyAt(leaf, inserts ? LOADED + Math.floor(op / leaves) : t.random.below(LOADED));
      if (inserts) return insert(t, addresses[leaf], key, mix(key, 1), interleaving);
      return checkedLookup(t, addresses[leaf], key, interleaving);
    }

    for (let first = 0; first < ops; first += group) {
      const coroutines = Array.from({ length: Math.min(group, ops - first) }, (_, index) => start(first + index));
      if (group > 1) t.begin('group');
      interleave(t, operation, coroutines, pauses + 1);
      if (group > 1) t.end();
      yield;
    }
  },

  // An insert takes effect with one atomic store, so there is nothing to repair.
  recover() {},

  invariant(t, addresses, { begun, finished }, { operation, group, leaves, ops, memory }) {
    if (memory === 'dram') return;
    /** How many keys a leaf holds after that many groups. */
    const held = (leaf: number, groups: number): number =>
      LOADED + (operation === 'insert' ? Math.ceil((Math.min(ops, groups * group) - leaf) / leaves) : 0);
    for (const [leaf, address] of addresses.entries()) {
      const keys = keysOf(t, address);
      ensure(keys.length >= held(leaf, finished()), `leaf ${leaf} has lost a finished insert`);
      ensure(keys.length <= held(leaf, begun()), `leaf ${leaf} holds a key that was never inserted`);
      ensure(
        keys.every((key, place) => key === keyAt(leaf, place)),
        `leaf ${leaf} has a used slot without its key`,
      );
      const newest = keyAt(leaf, keys.length - 1);
      complete(checkedLookup(t, address, newest, { reads: false, writes: false }));
    }
  },
});
