import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { mergePlans } from '../../src/studies/pmdk/plan.js';
import { poolFolder } from '../../src/studies/pmdk/pool-folder.js';
import { PMDK_ENVIRONMENT } from '../../src/studies/pmdk/programs.js';
import { compileProgram } from '../../src/studies/pmdk/recordings.js';
import { planBenchmarks } from '../../src/studies/pmdk/select.js';
import { StoreSession } from '../../src/studies/pmdk/store-session.js';
import { planClock, planLocks, planRange, planTimed } from '../../src/studies/pmdk/timed.js';
import { Random } from '../../src/support/random.js';
import { scratch } from '../support/harness.js';
import { needsPmdk } from './needs.js';

const at = scratch();
needsPmdk();

/** Runs a plan without the recorder, so that its threads really run at once. */
async function runNatively({ program, args, requests, poolBytes }) {
  const folder = poolFolder(poolBytes);
  try {
    if (requests) writeFileSync(at('requests'), requests);
    const words = [folder.path, ...(requests ? [at('requests')] : []), ...args];
    const options = { env: PMDK_ENVIRONMENT, encoding: 'utf8', timeout: 100_000 };
    const { status, stderr } = spawnSync(await compileProgram(program), words, options);
    return { status, stderr, left: readdirSync(folder.path) };
  } finally {
    folder.remove();
  }
}

const FINE = { status: 0, stderr: '', left: [] };

describe('every benchmark', () => {
  const small = { threads: 3, calls: 5, records: 30, operations: 30, store: ['hashmap', 'lmdb'] };
  const plans = mergePlans([
    ...planBenchmarks(['*'], { ...small, size: [1, 5000] }),
    ...planBenchmarks(['ycsb'], { store: 'lmdb', workload: ['e', 'f'], threads: 3, records: 50, operations: 50 }),
    ...planTimed(['pmem_*', 'mem*', 'pmem2_*', 'pmemobj_*', 'pthread_*'], { threads: 3, calls: 5, size: [1, 5000] }),
    ...planRange([8, 8192]),
    ...planLocks([5]),
    planClock(),
  ]);
  it.each(plans.map((plan) => [plan.program.name, plan]))('of %s passes its own checks', async (_, plan) => {
    expect(await runNatively(plan)).toEqual(FINE);
  });
});

const HAS_PMEMKV = spawnSync('pkg-config', ['--exists', 'libpmemkv']).status === 0;

describe.each(['hashmap', 'lmdb', 'pmemkv'])('the store %s', (store) => {
  beforeEach(({ skip }) =>
    skip(store === 'pmemkv' && !HAS_PMEMKV, 'libpmemkv is not installed, and Debian has no package of it'),
  );
  const named = (threads) => ({ benchmark: 'test', threads });

  it.each([1, 8])('agrees with a Set on %i threads, through growth, removal and resizing', async (threads) => {
    const random = new Random(threads);
    const present = new Set();
    // Each thread has keys of its own, so every answer is known, but they share shards and chains.
    const requests = Array.from({ length: 24_000 }, (_, index) => {
      const key = 1 + threads * random.below(8000 / threads) + (index % threads);
      const type = ['insert', 'insert', 'insert', 'read', 'read', 'remove'][random.below(6)];
      const expected = present.has(key) ? 'present' : 'absent';
      if (type === 'insert') present.add(key);
      if (type === 'remove') present.delete(key);
      return { type, key, expected, size: [1, 9, 9, 200][random.below(4)] };
    });
    const plan = new StoreSession(store, 13, threads).add(requests.length, requests, named(threads)).finish();
    expect(await runNatively(plan)).toEqual(FINE);
  });

  it('never shows half a value to threads that share a key', async () => {
    const requests = Array.from({ length: 6000 }, (_, index) => {
      return { type: index % 3 ? 'read' : 'update', key: 1, size: 2000 + (index % 7), expected: 'present' };
    });
    const session = new StoreSession(store, 8, 8).add(1, [{ type: 'insert', key: 1, size: 9, expected: 'absent' }]);
    expect(await runNatively(session.add(requests.length, requests, named(8)).finish())).toEqual(FINE);
  });

  it('is caught out by a wrong answer', async () => {
    const plan = new StoreSession(store, 8, 1)
      .add(1, [{ type: 'read', key: 5, size: 0, expected: 'present' }])
      .finish();
    expect(await runNatively(plan)).toMatchObject({ status: 1, stderr: 'read of key 5: it should be present\n' });
  });
});
