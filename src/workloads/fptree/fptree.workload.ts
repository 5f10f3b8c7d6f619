import {
  complete,
  defineWorkload,
  ensure,
  InputError,
  mix,
  type Params,
  param,
  type Setup,
  type Thread,
} from '../kit/index.js';
import { InnerNodes } from './inner-nodes.js';
import { interleave } from './interleave.js';
import {
  bulkLoad,
  type Coroutine,
  type Interleaving,
  keysOf,
  LEAF_BYTES,
  type LeafPair,
  PLAIN,
  SLOTS,
} from './leaf.js';
import { FpTree, KEYS_PER_RANGE } from './tree.js';

const specs = {
  operation: param.choice('insert', 'What to do', ['insert', 'lookup']),
  interleave: param.choice('both', 'Which stalls a group shares', ['reads', 'writes', 'both']),
  group: param.whole(1, 'Operations in flight; 1 is the plain code, with no coroutines', { min: 1, max: 1024 }),
  fence: param.choice('sfence', "The fence of an insert's barriers", ['sfence', 'mfence']),
  leaves: param.whole(64, 'Leaves at the start, whose ranges of keys are visited in turn', { min: 1, max: 2 ** 20 }),
  loaded: param.whole(SLOTS / 2, 'Keys in each of them', { min: 1, max: SLOTS }),
  inner: param.flag(true, 'Find leaves through inner nodes, and split full ones; without, leaves alone are timed'),
  fanout: param.whole(64, 'The most children of an inner node', { min: 4, max: 4096 }),
  span: param.bytes(0, 'Spread the leaves over this much memory; 0 packs them'),
  memory: param.choice('pm', 'Where the leaves are; dram is for lookups', ['pm', 'dram']),
  ops: param.whole(1000, 'Operations'),
};
type Values = Params<typeof specs>;

/** Odd, so that it scatters a range's keys and makes no two alike. */
const SCATTER = 0x9e3779b1;

/** The n-th pair to go into a range of keys. */
function pairOf(range: number, n: number): LeafPair {
  const key = range * KEYS_PER_RANGE + (Math.imul(n, SCATTER) >>> 0);
  return [key, mix(n, range)];
}

function* checkedLookup(t: Thread, tree: FpTree, [key, value]: LeafPair, interleaving: Interleaving): Coroutine {
  const found = yield* tree.lookup(t, key, interleaving);
  ensure(found === value, () => `the key ${key} has the value ${found}, not ${value}`);
}

function checkParams({ operation, leaves, loaded, inner, group, memory, ops }: Values): void {
  if (operation === 'insert' && memory === 'dram') throw new InputError('fptree: inserts need memory=pm');
  if (leaves < group) throw new InputError(`fptree: this group needs leaves=${group} or more`);
  if (operation === 'insert' && !inner && ops > leaves * (SLOTS - loaded)) {
    throw new InputError(
      `fptree: without inner nodes, these leaves have room for ${leaves * (SLOTS - loaded)} inserts`,
    );
  }
}

/** Returns the leaves in the order of their keys, which is a random order in memory. */
function loadLeaves({ params: { leaves, loaded, span, memory }, t, pm, dram }: Setup<Values>): number[] {
  const places = Math.max(1, Math.floor(span / leaves / LEAF_BYTES));
  const { base } = (memory === 'pm' ? pm : dram)('leaves', leaves * places * LEAF_BYTES);
  const addresses = t.random.shuffle(
    Array.from({ length: leaves }, (_, n) => base + (n * places + t.random.below(places)) * LEAF_BYTES),
  );
  for (const [range, address] of addresses.entries()) {
    const pairs = Array.from({ length: loaded }, (_, n) => pairOf(range, n));
    bulkLoad(t, address, pairs, addresses[range + 1] ?? 0);
  }
  return addresses;
}

export default defineWorkload({
  name: 'fptree',
  description: 'Inserts or lookups on an FP-Tree, interleaved by coroutines (van Renen et al., 3.5)',
  chains: true,
  params: specs,

  setup(setup) {
    const { params, t, pm, dram } = setup;
    checkParams(params);
    const addresses = loadLeaves(setup);
    if (!params.inner) return new FpTree(addresses);
    // A loaded leaf may split at once, and any other after it has gained half a leaf of keys.
    const splits = params.operation === 'insert' ? params.leaves + Math.ceil(params.ops / (SLOTS / 2)) : 1;
    const nodes = dram('inner nodes', InnerNodes.bytesFor(params.leaves + splits, params.fanout));
    const spareLeaves = pm('spare leaves', splits * LEAF_BYTES);
    const tree = new FpTree(addresses, { inner: new InnerNodes(nodes, params.fanout), spareLeaves });
    tree.recover(t);
    return tree;
  },

  *run(t, tree, { operation, interleave: shared, group, fence, leaves, loaded, ops }) {
    const inserts = operation === 'insert';
    const interleaving: Interleaving = {
      reads: group > 1 && shared !== 'writes',
      writes: group > 1 && shared !== 'reads',
      fence: fence === 'sfence' ? PLAIN.fence : () => t.mfence(),
    };
    const pauses = (interleaving.reads ? 2 : 0) + (inserts && interleaving.writes ? 2 : 0);

    // The operations of a group have different ranges, and so different leaves.
    function start(op: number): Coroutine {
      if (inserts) return tree.insert(t, pairOf(op % leaves, loaded + Math.floor(op / leaves)), interleaving);
      return checkedLookup(t, tree, pairOf(op % leaves, t.random.below(loaded)), interleaving);
    }

    for (let first = 0; first < ops; first += group) {
      const coroutines = Array.from({ length: Math.min(group, ops - first) }, (_, index) => start(first + index));
      if (group > 1) t.begin('group');
      interleave(t, operation, coroutines, pauses + 1, interleaving);
      if (group > 1) t.end();
      yield;
    }
  },

  recover(t, tree, { memory }) {
    if (memory === 'pm') tree.recover(t);
  },

  invariant(t, tree, { begun, finished }, { operation, group, leaves, loaded, ops, memory }) {
    if (memory === 'dram') return;
    const counts = new Uint32Array(leaves);
    for (const leaf of tree.leaves(t)) for (const key of keysOf(t, leaf)) counts[Math.floor(key / KEYS_PER_RANGE)]++;
    /** How many keys a range holds after that many groups. */
    const held = (range: number, groups: number): number =>
      loaded + (operation === 'insert' ? Math.ceil((Math.min(ops, groups * group) - range) / leaves) : 0);
    for (const [range, count] of counts.entries()) {
      ensure(count >= held(range, finished()), `range ${range} has lost a finished insert`);
      ensure(count <= held(range, begun()), `range ${range} holds a key twice, or one that was never inserted`);
      for (let n = 0; n < count; n++) complete(checkedLookup(t, tree, pairOf(range, n), PLAIN));
    }
  },
});
