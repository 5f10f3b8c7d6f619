import { describe, expect, test } from 'vitest';
import { crashWorkload } from '../../src/analysis/crash/workload.js';
import { traceWorkload } from '../../src/workloads/kit/index.js';
import tx from '../../src/workloads/tx/tx.workload.js';
import { named, PISCES, SMALL } from './helpers.js';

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

  test('fails without its flushes', async () => {
    const { failed } = await explore(variant, { drop: (sync) => sync.kind === 'clwb' });
    expect(failed).toBeGreaterThan(0);
  });
});
