import { defineWorkload, ensure, LINE, mix, type Params, param, pattern, roundUp, sameBytes } from '../kit/index.js';
import { FamUpdater } from './fam.js';
import { CowUpdater, LogUpdater, type Updater } from './items.js';

export const UPDATE_ALGORITHMS = ['cow', 'log', 'fam'] as const;

const specs = {
  algorithm: param.choice('fam', 'Two copies, a redo log, or failure-atomic memory', UPDATE_ALGORITHMS),
  size: param.bytes(16, 'The value of an item', { min: 1, max: 4096 }),
  items: param.whole(256, 'Items in the array', { min: 1, max: 2 ** 30 }),
  pattern: param.choice('sequential', 'Which item is next', ['sequential', 'random']),
  reads: param.number(0, 'The share of operations that read', { max: 1 }),
  dependent: param.flag(false, "A read's address waits for the read before it"),
  ops: param.whole(1000, 'Operations'),
};

/** The loop, and the item's address. */
const LOOP_INSTRUCTIONS = 15;

function operationOf(
  op: number,
  { seed, items, reads, pattern }: Params<typeof specs>,
): { index: number; id: number; isRead: boolean } {
  const id = mix(seed, op);
  return { id, index: (pattern === 'random' ? mix(id, 0) : op) % items, isRead: mix(id, 1) < reads * 2 ** 32 };
}

export default defineWorkload({
  name: 'update',
  description: 'Updates small items in place, all or nothing (van Renen et al., 3.4)',
  chains: true,
  params: specs,

  setup({ params: { algorithm, size, items, ops }, pm }) {
    const updater: Updater =
      algorithm === 'log'
        ? new LogUpdater(size, pm('log', LogUpdater.logBytes(size, ops)))
        : new (algorithm === 'cow' ? CowUpdater : FamUpdater)(size);
    const stride = roundUp(updater.itemBytes, LINE);
    const { base } = pm('items', items * stride);
    return { updater, addressOf: (index: number): number => base + index * stride };
  },

  *run(t, { updater, addressOf }, params) {
    for (let op = 0; op < params.ops; op++) {
      const { index, id, isRead } = operationOf(op, params);
      t.begin(isRead ? 'read' : 'update');
      t.compute(LOOP_INSTRUCTIONS);
      if (isRead) updater.read(t, addressOf(index), params.dependent ? 1 : 0);
      else updater.update(t, addressOf(index), pattern(id, params.size));
      t.end();
      yield;
    }
  },

  recover(t, { updater, addressOf }, { items }) {
    function* everyItem(): Iterable<number> {
      for (let index = 0; index < items; index++) yield addressOf(index);
    }
    updater.recover(t, everyItem());
  },

  invariant(t, { updater, addressOf }, { begun, finished }, params) {
    const allowed = new Map<number, Uint8Array[]>();
    const zeros = [new Uint8Array(params.size)];
    for (let op = 0; op < begun(); op++) {
      const { index, id, isRead } = operationOf(op, params);
      const older = op < finished() ? [] : (allowed.get(index) ?? zeros);
      if (!isRead) allowed.set(index, [...older, pattern(id, params.size)]);
    }
    for (const [index, values] of allowed) {
      const found = updater.read(t, addressOf(index), 0);
      ensure(
        values.some((value) => sameBytes(value, found)),
        `item ${index} holds neither its old value nor its new one`,
      );
    }
  },
});
