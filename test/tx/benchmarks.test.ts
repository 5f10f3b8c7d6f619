import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/support/errors.js';
import { param, traceWorkload } from '../../src/workloads/kit/index.js';
import { drivenWorkload, setField } from '../../src/workloads/tx/index.js';
import tx from '../../src/workloads/tx/tx.workload.js';
import { ALL, contentsAfter, custom, runToEnd } from './helpers.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const ROOM = { spare: '1MiB', logSize: '64KiB', fanout: 5 };

describe.each([
  ['map', 'ctree+rbtree', 40],
  ['tpcc', 'bptree', 6],
  ['tatp', 'btree', 150],
  ['kmeans', 'bptree', 12],
  ['ssca2', 'bptree', 150],
  ['vacation', 'hashmap', 150],
])('%s on a %s', (benchmark, structure, ops) => {
  const params = { ...ROOM, benchmark, structure, ops, size: 12 };

  test('leaves the same data on every system, when one thread runs it', async () => {
    const initial = contentsAfter(await runToEnd(tx, { ...params, ops: 0 }));
    const [first, ...others] = await Promise.all(
      ALL.map(async (variant) => contentsAfter(await runToEnd(tx, { ...params, ...variant }))),
    );
    expect(first).not.toEqual(initial);
    for (const other of others) expect(other).toEqual(first);
  });

  test.each(['redo', 'mvcc', 'pisces', 'dudetm'])('passes its audit after four threads on %s', async (system) => {
    const execution = await runToEnd(tx, { ...params, system, threads: 4, schedule: 'random' });
    const contents = contentsAfter(execution);
    if (benchmark === 'tpcc') expect(sum(contents.map((site) => site.lineCounts.length))).toBe(ops);
    if (benchmark === 'ssca2') expect(contents.flat()).toHaveLength(ops);
    // kmeans also reads the centres on each thread, and moves each of the 40.
    expect(execution.counters.commits).toBe(benchmark === 'kmeans' ? ops + 4 + 40 : ops);
  });
});

test('a seed fixes the trace', async () => {
  const hash = (seed) => traceWorkload(tx, { ...ROOM, threads: 3, ops: 30, size: 20, seed }).hash();
  expect(await hash(1)).toBe(await hash(1));
  expect(await hash(1)).not.toBe(await hash(2));
});

describe('a driver', () => {
  const driven = (requests) =>
    drivenWorkload({
      name: 'driven',
      description: '',
      params: { first: param.whole(5, '') },
      driver: ({ first }) => ({ keys: [first, 6, 7], requests: () => requests }),
    });

  test('has each of its requests served', async () => {
    const requests = [
      { type: 'insert', key: 9, value: 90 },
      { type: 'update', key: 6, value: 60 },
      { type: 'remove', key: 7 },
      { type: 'read', key: 6 },
      { type: 'scan', key: 1, count: 2 },
    ];
    const execution = await runToEnd(driven(requests), { ...ROOM, first: 4 });
    expect(Object.fromEntries(contentsAfter(execution))).toEqual({ 4: 4, 6: 60, 9: 90 });
    expect(execution.counters).toEqual({ commits: 5, aborts: 0 });
  });

  test.each([
    [{ type: 'scan', key: 1, count: 2 }, /hash map has no order/],
    [{ type: 'read', key: 0 }, /key must be a whole number from 1/],
    [{ type: 'update', key: 1, value: 0 }, /value must be a whole number from 1/],
    [{ type: 'delete', key: 1 }, /unknown request type "delete"/],
  ])('is told what is wrong with %o', async (request, message) => {
    await expect(runToEnd(driven([request]), { ...ROOM, structure: 'hashmap' })).rejects.toThrow(message);
  });
});

test.each([
  [{ locks: false, threads: 2 }, /only with one thread/],
  [{ logSize: 5000 }, /multiple of 4KiB/],
  [{ benchmark: 'tpcc', logSize: '4KiB' }, /raise the parameter logSize/],
  [{ benchmark: 'tpcc', spare: '4KiB' }, /raise the parameter spare/],
])('%o is refused', async (params, message) => {
  const error = await runToEnd(tx, { size: 20, ops: 20, ...params }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a write that a system would not see is refused', async () => {
  const running = (kind, body) =>
    runToEnd(
      custom(({ heap }) => {
        const cell = heap.object(1);
        return { work: (client) => client[kind]('bad', (t) => body(t, cell)) };
      }),
      ROOM,
    );
  await expect(running('query', (t, cell) => setField(t, cell, 0, 1))).rejects.toThrow(/query cannot write/);
  await expect(
    running('update', function* (t, cell) {
      t.set(yield* t.read(cell), 0, 1);
    }),
  ).rejects.toThrow(/only a view from write/);
});
