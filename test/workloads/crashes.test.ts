import { describe, expect, test } from 'vitest';
import { crashWorkload } from '../../src/analysis/crash/workload.js';
import { loadMachine } from '../../src/machine/load.js';
import { allEvents } from '../support/harness.js';
import { machineFor, SOUND, traceOf } from './cases.js';

const HUNT = { budget: 1000, stopAfter: 1, recoveryBudget: 0 };

describe.each(SOUND)('%s %j', (name, params) => {
  test('recovers from every crash explored, and from crashes in recovery', async () => {
    const options = { machine: await machineFor(params), budget: 250, recoveryBudget: 3 };
    const { failures, explored } = await crashWorkload(await traceOf(name, params), options);
    expect(failures).toEqual([]);
    expect(explored).toBeGreaterThan(params.ops);
  });

  test('fails when one flush is removed, and when one fence is', async () => {
    const [trace, machine] = [await traceOf(name, params), await machineFor(params)];
    const kinds = (await allEvents(trace)).map(({ kind }) => kind);
    // The locked instructions of mwcas are fences too, so none of its sfences is needed on x86.
    const removable = ['clwb', 'sfence'].filter((kind) => kinds.includes(kind) && `${name} ${kind}` !== 'mwcas sfence');
    const caught = new Set();
    for (const [event, kind] of kinds.entries()) {
      if (!removable.includes(kind) || caught.has(kind)) continue;
      const { failed } = await crashWorkload(trace, { ...HUNT, machine, drop: (sync) => sync.event === event });
      if (failed > 0) caught.add(kind);
    }
    expect(removable).not.toEqual([]);
    expect([...caught].sort()).toEqual(removable);
  });
});

describe('published algorithms with a flaw', () => {
  test.each(['clflush', 'clwb'])('MCL-2TXIDS without its first flush breaks a list, with %s', async (flush) => {
    const trace = await traceOf('list', { scheme: 'mcl-2txids-uncorrected', flush, ops: 2 });
    const [failure] = (await crashWorkload(trace, HUNT)).failures;
    expect(failure.message).toMatch(/element 1 of 1 holds 0|the list's size is/);
  });

  test.each(['pair', 'list'])('MCL-FIXED breaks a %s when only 8 bytes are atomic', async (name) => {
    const trace = await traceOf(name, { scheme: 'mcl-fixed', ops: 3 });
    expect((await crashWorkload(trace, HUNT)).failed).toBe(1);
    const machine = await loadMachine('optane-100', { 'persistence.atomicBytes': 64 });
    expect(await crashWorkload(trace, { machine })).toMatchObject({ failed: 0, complete: true });
  });

  test('a hybrid that leaves its micro log valid writes old lines over a copied page', async () => {
    const [, params] = SOUND.find(([, { algorithm }]) => algorithm === 'hybrid');
    const trace = await traceOf('page-flush', { ...params, algorithm: 'hybrid-uncorrected' });
    expect((await crashWorkload(trace, HUNT)).failures[0].message).toMatch(/neither as last flushed/);
    const corrected = await traceOf('page-flush', params);
    expect((await crashWorkload(corrected, HUNT)).failures).toEqual([]);
  });
});

test.each([1, 2, 3, 4, 5, 6])('mwcas stays atomic and durable under contention, seed %i', async (seed) => {
  const trace = await traceOf('mwcas', { threads: 4, words: 3, ops: 2, schedule: 'random', seed });
  expect((await crashWorkload(trace, { budget: 300, recoveryBudget: 2 })).failures).toEqual([]);
  expect(trace.execution().counters.helped).toBeGreaterThan(0);
});
