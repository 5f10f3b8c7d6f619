import { describe, expect, test } from 'vitest';
import { crashWorkload } from '../../src/analysis/crash/workload.js';
import { traceWorkload } from '../../src/workloads/kit/index.js';
import tx from '../../src/workloads/tx/tx.workload.js';
import { named, PISCES, runToEnd, SMALL } from './helpers.js';

const DURABLE = [
  { system: 'undo' },
  { system: 'redo' },
  { system: 'xu', logSize: '16KiB' },
  { system: 'xu', log: 'pm', logSize: '16KiB' },
  { system: 'mvcc' },
  ...PISCES.map((variant) => ({ ...variant, logSize: '4KiB' })),
  { system: 'dudetm', logSize: '4KiB' },
];
const BUSY = { ...SMALL, size: 8, updates: 100, threads: 3, ops: 24, schedule: 'random' };
const WRAPPING = { system: 'dudetm', benchmark: 'kmeans', threads: 1, size: 300, ops: 300, logSize: '4KiB' };
const SCALE = Number(process.env.TX_SEEDS ?? 1);

function explore(params, options = {}) {
  const trace = traceWorkload(tx, { ...BUSY, ...params });
  return crashWorkload(trace, { budget: 120 * SCALE, recoveryBudget: 0, stopAfter: 1, ...options });
}

describe.each(named(DURABLE))('%s', (_, variant) => {
  test.each(['ctree', 'btree', 'rbtree', 'hashmap', 'bptree'])('recovers a %s', async (structure) => {
    const { failures, explored } = await explore({ ...variant, structure, seed: structure.charCodeAt(1) });
    expect(failures).toEqual([]);
    expect(explored).toBeGreaterThan(50);
  });

  test('recovers from a crash in recovery', async () => {
    const { failures, recoveryStates } = await explore(variant, { budget: 15 * SCALE, recoveryBudget: 8 });
    expect(failures).toEqual([]);
    expect(recoveryStates).toBeGreaterThan(0);
  });

  test('fails when the heap is not flushed, or when the log is not', async () => {
    const { regions } = (await runToEnd(tx, { ...BUSY, ...variant, ops: 0 })).heap;
    const onChip = variant.system === 'xu' && !variant.log;
    for (const name of [variant.system === 'mvcc' ? 'versions' : 'heap', ...(onChip ? [] : ['log'])]) {
      const { base, size } = regions.find((region) => region.name === name);
      const drop = ({ type, address }) => type === 'flush' && address >= base && address < base + size;
      // DudeTM needs its heap only once it has recycled some of its log.
      const params = variant.system === 'dudetm' && name === 'heap' ? WRAPPING : variant;
      expect((await explore(params, { drop })).failed, name).toBeGreaterThan(0);
    }
  });
});

test.each(['undo', 'redo', 'xu', 'mvcc', 'pisces', 'dudetm'])('%s fails without its fences', async (system) => {
  const { failed } = await explore({ system, log: 'pm' }, { drop: ({ kind }) => kind === 'sfence' });
  expect(failed).toBeGreaterThan(0);
});

test.each([
  ['tpcc', 'pisces', 4],
  ['tatp', 'mvcc', 100],
  ['kmeans', 'undo', 8],
  ['ssca2', 'xu', 60],
  ['vacation', 'dudetm', 30],
])('%s recovers on %s', async (benchmark, system, ops) => {
  const { failures, explored } = await explore({ benchmark, system, ops, logSize: '32KiB' }, { budget: 60 * SCALE });
  expect(failures).toEqual([]);
  expect(explored).toBeGreaterThan(30);
});

describe('dudetm', () => {
  test('recovers after its rings have wrapped', async () => {
    expect((await explore(WRAPPING, { budget: 60 * SCALE })).failures).toEqual([]);
  });

  test('can lose transactions that have returned, which Pisces cannot', async () => {
    const demanding = {
      ...tx,
      invariant(_, __, crash) {
        const edges = crash.recovered.contents.flat().length;
        if (edges < crash.finished('add-edge')) throw new Error('lost its tail');
      },
    };
    const lost = async (system) => {
      const trace = traceWorkload(demanding, { ...BUSY, benchmark: 'ssca2', system });
      return (await crashWorkload(trace, { budget: 100, recoveryBudget: 0, stopAfter: 1 })).failures[0]?.message;
    };
    expect(await lost('dudetm')).toBe('lost its tail');
    expect(await lost('pisces')).toBeUndefined();
  });
});

test.each([{ system: 'volatile' }, { system: 'dudetm-ideal' }, { system: 'redo', log: 'dram' }])(
  '%o says that it cannot recover',
  async (variant) => {
    expect((await explore(variant)).failures[0].message).toMatch(/keeps nothing to recover/);
  },
);
