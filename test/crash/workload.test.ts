import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { crashWorkload } from '../../src/analysis/crash/workload.js';
import { defineWorkload, ensure, param, traceWorkload } from '../../src/workloads/kit/index.js';
import { pmscope, scratch } from '../support/harness.js';

// Two accounts, and an undo record that is valid while `active` is set.
const transfers = defineWorkload({
  name: 'transfers',
  description: 'Undo-logged transfers',
  params: { ops: param.whole(2, 'Transfers'), hasty: param.flag(false, 'Recovery retires the record first') },
  setup({ t, pm }) {
    const region = pm('bank', 4096);
    const [from, to, undo, active] = [0, 1, 2, 3].map(() => region.alloc(64));
    t.store(from, 100);
    return { from, to, undo, active };
  },
  *run(t, { from, to, undo, active }, { ops }) {
    const set = (address, value) => {
      t.store(address, value);
      t.persist(address);
    };
    for (let done = 0; done < ops; done++) {
      t.begin('transfer');
      set(undo, 100 - done);
      set(active, 1);
      t.store(from, 99 - done);
      t.flush(from);
      set(to, done + 1);
      set(active, 0);
      t.end();
      yield;
    }
  },
  recover(t, { from, to, undo, active }, { hasty }) {
    if (!t.load(active)) return;
    if (hasty) t.store(active, 0);
    t.store(from, t.load(undo));
    t.store(to, 100 - t.load(undo));
    t.flush(from);
    t.persist(to);
    t.store(active, 0);
    t.persist(active);
  },
  invariant(t, { from, to }, { begun, finished }) {
    ensure(t.load(from) + t.load(to) === 100, 'money was made or lost');
    ensure(t.load(to) >= finished() && t.load(to) <= begun(), 'a transfer is lost');
  },
});

test('a correct workload survives every state, and every crash of its recovery', async () => {
  const result = await crashWorkload(transfers);
  expect(result).toMatchObject({ complete: true, failed: 0 });
  expect(result.recoveryStates).toBeGreaterThan(result.explored);
});

test('a recovery that cannot itself be interrupted is caught, and only by crashing it', async () => {
  const params = { hasty: true };
  expect(await crashWorkload(transfers, { params, recoveryBudget: 0 })).toMatchObject({ failed: 0, recoveryStates: 0 });
  const [failure] = (await crashWorkload(transfers, { params })).failures;
  expect(failure).toMatchObject({ message: 'money was made or lost', operation: 'transfer' });
  expect(failure.inRecovery.persisted).toMatchObject([
    { value: '0x0', site: expect.stringContaining('workload.test.ts') },
  ]);
});

test.each([
  ['flush', 10],
  ['fence', 8],
])('the loss of any one %s is noticed', async (type, total) => {
  const failed = [];
  for (let lost = 0; lost <= total; lost++) {
    const drop = (sync) => sync.type === type && sync.ordinal === lost;
    failed.push((await crashWorkload(traceWorkload(transfers), { drop, stopAfter: 1 })).failed);
  }
  expect(failed).toEqual([...Array(total).fill(1), 0]);
});

test('so is the loss of the fences in recovery', async () => {
  const { failures } = await crashWorkload(transfers, { dropInRecovery: ({ type }) => type === 'fence', stopAfter: 1 });
  expect(failures[0].inRecovery.lost).toHaveLength(1);
});

const file = scratch();

test("the command explores a user's module, and explains its failure by source line", () => {
  writeFileSync(
    file('flag.mjs'),
    `import { defineWorkload, ensure, param } from 'pmscope';
    export default defineWorkload({
      name: 'flag', description: '', params: { fence: param.flag(true, '') },
      setup: ({ pm }) => pm('heap', 128).base,
      *run(t, base, { fence }) {
        t.store(base + 64, 7);
        t.flush(base + 64);
        if (fence) t.fence();
        t.store(base, 1);
      },
      recover() {},
      invariant: (t, base) => ensure(!t.load(base) || t.load(base + 64), 'flag without data'),
    });`,
  );
  const { status, stdout } = pmscope(['crash', '--workload', file('flag.mjs'), '-p', 'fence=false']);
  expect(status).toBe(1);
  expect(stdout).toMatch(/flag without data\n +crash +after the store at .*flag\.mjs:9\)/);
  expect(stdout).toMatch(/\n {2}lost +.*flag\.mjs:6\)/);
});
