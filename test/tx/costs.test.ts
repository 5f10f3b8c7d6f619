import { describe, expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { count } from '../../src/analysis/count.js';
import { loadMachine } from '../../src/machine/load.js';
import { replayAll } from '../../src/replay/replay.js';
import { traceWorkload } from '../../src/workloads/kit/index.js';
import { getField, setField } from '../../src/workloads/tx/index.js';
import tx from '../../src/workloads/tx/tx.workload.js';
import { pmscope } from '../support/harness.js';
import { custom, PISCES } from './helpers.js';

const ROOM = { spare: '1MiB' };
const named = (run, name) => run.operations.find((operation) => operation.name === name);

/** Each client sets the first of the 32 fields of one object after another. */
const setting = (transactions) =>
  custom(({ heap }) => {
    const objects = heap.array(transactions, 32);
    return {
      *work(client) {
        for (let n = 0; n < transactions; n++) yield* client.update('set', (t) => setField(t, objects.at(n), 0, 1));
      },
    };
  });

async function replayed(workload, params, ...machines) {
  const trace = traceWorkload(workload, { ...ROOM, ...params }, { images: false });
  return replayAll(trace, await Promise.all(machines.map((overrides) => loadMachine('optane-100', overrides))));
}

describe('counts', () => {
  const counted = (params, transactions = 1) => count(traceWorkload(setting(transactions), { ...ROOM, ...params }));

  test.each([
    [{ system: 'volatile' }, 0, 0],
    // The old object and its tag span five lines; then the length, the new word, and the length again.
    [{ system: 'undo' }, 8, 4],
    [{ system: 'redo' }, 4, 4],
    [{ system: 'xu' }, 0, 0],
    [{ system: 'xu', log: 'pm' }, 2, 2],
    [{ system: 'pisces' }, 3, 3],
    [{ system: 'pisces', pfence: 'mfence' }, 3, 0],
    [{ system: 'pisces', flushDiff: false }, 5 + 1 + 5, 3],
    [{ system: 'dudetm' }, 0, 0],
  ])('setting one word under %o takes %i flushes and %i fences', async (params, clwb, sfence) => {
    expect(named(await counted(params), 'set').totals).toMatchObject({ clwb, sfence });
  });

  test('a group that persists together shares one header and a line of entries', async () => {
    const flushes = async (groupPersist) => (await counted({ group: 4, groupPersist }, 4)).totals.clwb;
    expect(await flushes(false)).toBe(4 * 2 + 4);
    expect(await flushes(true)).toBe(2 + 4);
  });

  test("DudeTM's reproduce thread flushes each entry, and does not fence for each transaction", async () => {
    const { totals } = named(await counted({ system: 'dudetm' }, 12), 'reproduce');
    expect(totals).toMatchObject({ clwb: 12, sfence: 0 });
  });

  test('a group shares one increment of the global timestamp', async () => {
    const atomics = async (group) => (await counted({ group }, 12)).totals.rmw;
    expect(await atomics(1)).toBe(12 + 12);
    expect(await atomics(4)).toBe(12 + 3);
  });

  test('xu checkpoints when its pages are used up, and at the end', async () => {
    const checkpoints = async (pages) =>
      named(await counted({ system: 'xu', logSize: 4096 * (1 + pages) }, 12), 'checkpoint');
    expect(await checkpoints(5)).toMatchObject({ calls: 3, totals: { clwb: 12 } });
    expect(await checkpoints(12)).toMatchObject({ calls: 1, totals: { clwb: 12 } });
  });
});

test.each([...PISCES, { system: 'mvcc' }])('check finds no error in %o, aborts included', async (variant) => {
  const params = { ...ROOM, ...variant, size: 30, updates: 60, threads: 4, ops: 100 };
  const trace = traceWorkload(tx, params);
  const { findings } = await check(trace);
  expect(trace.execution().counters.aborts).toBeGreaterThan(0);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
});

test.each(['ctree', 'btree', 'rbtree', 'hashmap', 'bptree'])(
  'a search of a %s loses time to branches',
  async (structure) => {
    const [run] = await replayed(tx, { system: 'volatile', structure, updates: 0, ops: 100 }, {});
    expect(named(run, 'read').stallNs.branch).toBeGreaterThan(0);
  },
);

describe('one trace on a slower device', () => {
  const SLOW_WRITES = { 'pm.writeNs': 3000 };
  const CONTENDED = { structure: 'hashmap', size: 8, updates: 50, threads: 4, ops: 400 };
  const waiting = (run, name) => (named(run, name).stallNs.wait ?? 0) / named(run, name).calls;

  test.each(['undo', 'redo', 'mvcc'])('readers under %s wait longer for writers', async (system) => {
    const [usual, slow] = await replayed(tx, { ...CONTENDED, system }, {}, SLOW_WRITES);
    expect(waiting(slow, 'read-only')).toBeGreaterThan(3 * waiting(usual, 'read-only'));
  });

  test("Pisces's readers do not", async () => {
    const params = { ...CONTENDED, size: 1000 };
    const [usual, slow] = await replayed(tx, params, {}, SLOW_WRITES);
    expect(named(slow, 'read-write').meanNs).toBeGreaterThan(3 * named(usual, 'read-write').meanNs);
    expect(waiting(slow, 'read-only')).toBeLessThan(0.01 * waiting(slow, 'read-write'));
  });

  test('a grace period lasts as long as the reader in it', async () => {
    const longReader = custom(({ heap }) => {
      const objects = heap.array(200, 64);
      return {
        work: (client) =>
          client.index === 0
            ? client.query('long', function* (t) {
                for (let n = 199; n > 0; n--) yield* getField(t, objects.at(n), 0);
              })
            : client.update('short', (t) => setField(t, objects.at(0), 0, 1)),
      };
    });
    const [usual, slow] = await replayed(longReader, { threads: 2 }, {}, { 'pm.readNs': 2000 });
    expect(waiting(slow, 'short')).toBeGreaterThan(3 * waiting(usual, 'short'));
    for (const run of [usual, slow]) expect(waiting(run, 'short') / named(run, 'long').meanNs).toBeCloseTo(1, 1);
  });

  test("DudeTM's clients wait only once their buffers are full", async () => {
    const params = { system: 'dudetm', benchmark: 'kmeans', size: 500, ops: 500, combine: true, log: 'dram' };
    const [usual, slow] = await replayed(
      tx,
      { ...params, logSize: '4KiB', think: 20_000 },
      {},
      { 'pm.link.writeNs': 5000 },
    );
    const [roomy] = await replayed(tx, { ...params, logSize: '1MiB', think: 20_000 }, { 'pm.link.writeNs': 5000 });
    expect(waiting(usual, 'add-point')).toBe(0);
    expect(waiting(slow, 'add-point')).toBeGreaterThan(1000);
    expect(waiting(roomy, 'add-point')).toBe(0);
  });
});

test('run reports commits and aborts', () => {
  const params = ['system=pisces', 'structure=bptree', 'threads=40', 'ops=200'].flatMap((pair) => ['-p', pair]);
  const { status, stdout } = pmscope(['run', 'tx', ...params]);
  expect(status).toBe(0);
  for (const expected of [/commits\D+200/, /aborts\D+\d+/, /read-only/, /read-write/]) expect(stdout).toMatch(expected);
});
