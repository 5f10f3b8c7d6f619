import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { crashWorkload } from '../../src/analysis/crash/workload.js';
import { traceWorkload } from '../../src/workloads/kit/trace-workload.js';
import { ycsbSettings } from '../../src/workloads/ycsb/core.js';
import { ycsbRun } from '../../src/workloads/ycsb/requests.js';
import ycsb from '../../src/workloads/ycsb/ycsb.workload.js';
import { scratch } from '../support/harness.js';

const at = scratch();
const SMALL = { records: 100, operations: 200, system: 'undo', seed: 3 };

async function run(params) {
  const { operations, threads } = await count(traceWorkload(ycsb, params, { sites: 'steps' }));
  return { calls: (name) => operations.find((one) => one.name === name)?.calls ?? 0, threads: threads.length };
}

describe("YCSB on the kit's structures", () => {
  it.each([
    ['a', 'hashmap'],
    ['b', 'ctree'],
    ['c', 'rbtree'],
    ['d', 'btree'],
    ['e', 'bptree'],
  ])('serves each request of %s on a %s', async (workload, structure) => {
    const { calls } = await run({ ...SMALL, workload, structure, threads: 3 });
    const requests = [...ycsbRun(ycsbSettings(workload, { recordcount: 100, operationcount: 200 }), 3, 3)];
    for (const name of ['read', 'update', 'insert', 'scan']) {
      expect(calls(name), name).toBe(requests.filter(({ type }) => type === name).length);
    }
  });

  it('takes its counts and threads from a file, unless they are given', async () => {
    writeFileSync(at('mine'), 'recordcount=9\noperationcount=30\nthreadcount=4\nreadproportion=1\nupdateproportion=0');
    const fromFile = await run({ workload: at('mine'), system: 'undo' });
    expect([fromFile.calls('read'), fromFile.threads]).toEqual([30, 4]);
    const given = await run({ workload: at('mine'), system: 'undo', operations: 5, threads: 1 });
    expect([given.calls('read'), given.threads]).toEqual([5, 1]);
  });

  it('refuses scans on a hash map', async () => {
    await expect(run({ ...SMALL, workload: 'e', structure: 'hashmap' })).rejects.toThrow('no order to scan in');
  });

  it('survives crashes with an undo log, and not without its flushes', async () => {
    const options = { params: { ...SMALL, operations: 12, threads: 2 }, budget: 100, recoveryBudget: 0 };
    expect((await crashWorkload(ycsb, options)).failures).toEqual([]);
    const unflushed = { ...options, stopAfter: 1, drop: ({ type }) => type === 'flush' };
    expect((await crashWorkload(ycsb, unflushed)).failures).not.toEqual([]);
  });
});
