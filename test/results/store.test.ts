import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { replayAndStore } from '../../src/jobs/store-runs.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { MODEL_VERSION } from '../../src/replay/run.js';
import { query } from '../../src/results/query.js';
import { machineHash } from '../../src/results/store/records.js';
import { ResultStore, withStore } from '../../src/results/store/store.js';
import { VERSION } from '../../src/support/package.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { scratch } from '../support/harness.js';
import { built, program, storeRuns } from './helpers.js';

const file = scratch();
const optane = await loadMachine('optane-100');
const unreadable = (trace) => ({ ...trace, batches: () => expect.unreachable('the trace was read') });

test('a run comes back whole, with its trace, counts, machine and versions', async () => {
  const db = file('whole.db');
  const [{ id }] = await storeRuns(db, program(), ['optane-100'], { parameters: { keys: 10 } });
  const hash = await program().hash();
  const store = new ResultStore(db, 'read');
  expect(store.get(id)).toMatchObject({ traceHash: hash, modelVersion: MODEL_VERSION, productVersion: VERSION });
  expect(store.get(id).parameters).toEqual({ keys: 10 });
  expect(store.get(id).machine).toEqual(optane);
  expect(store.get(id).run).toEqual(await replay(program(), optane));
  expect(store.get(id).run.detail.sites).toHaveLength(3);
  expect(store.trace(hash)).toEqual({ hash, name: 'app', info: program().info, counts: await count(program()) });
  expect(() => store.get(id + 1)).toThrow(/has no run 2/);
  store.close();
});

test('any names come back as they were stored', async () => {
  const text = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.constant("'); DROP TABLE stored_runs; --"));
  await withStore(file('names.db'), 'write', (store) =>
    fc.assert(
      fc.asyncProperty(text, text, text, async (name, label, site) => {
        const work = [
          { kind: 'ntstore', addr: 64, site },
          { kind: 'sfence', site },
        ];
        const trace = traceFromEvents([{ kind: 'begin', label }, ...work, { kind: 'end' }], {}, name);
        const [{ id, run }] = await replayAndStore(store, trace, [optane], { parameters: { [label]: site } });
        expect(store.get(id)).toMatchObject({ run, trace: name, parameters: { [label]: site } });
        expect(store.list({ traces: [name] }).map((found) => found.id)).toContain(id);
      }),
      { seed: 1, numRuns: 20 },
    ),
  );
});

test('a run is found by trace, machine content and model version, whatever the names', async () => {
  await withStore(file('find.db'), 'write', async (store) => {
    const [{ id }] = await replayAndStore(store, program(), [optane]);
    const hash = await program().hash();
    expect(store.find(hash, { ...optane, name: 'mine', description: 'Mine' }).id).toBe(id);
    expect(store.find(hash, await loadMachine('optane-100', { 'pm.dimms': optane.pm.dimms })).id).toBe(id);
    expect(store.find(hash, await loadMachine('optane-100', { 'pm.dimms': 1 }))).toBeUndefined();
    expect(store.find(hash, optane, MODEL_VERSION + 1)).toBeUndefined();
    expect(store.find(await program({ calls: 3 }).hash(), optane)).toBeUndefined();
  });
  const reversed = Object.fromEntries(Object.entries(optane.caches).reverse());
  expect(machineHash({ ...optane, caches: reversed })).not.toBe(machineHash(optane));
});

test('storing again keeps the id; other names make another run of the same result', async () => {
  const db = file('again.db');
  const [first] = await storeRuns(db, program());
  expect((await storeRuns(db, program()))[0].id).toBe(first.id);
  const [renamed] = await storeRuns(db, unreadable(program({ name: 'copy' })), ['optane-100'], { reuse: true });
  expect(renamed).toEqual({ id: first.id + 1, run: { ...first.run, trace: 'copy' } });
  const tables = ['runs', 'results', 'traces', 'stacks'].map((table) => `(SELECT count(*) FROM stored_${table})`);
  expect(query(`SELECT ${tables}`, { db }).rows).toEqual([[2, 1, 1, 3]]);
});

test('settings are stored as the values that they came to have', async () => {
  const overrides = { 'caches.l1.size': '64KiB', 'flush.as': 'clflush' };
  await withStore(file('settings.db'), 'write', async (store) => {
    await replayAndStore(store, program(), [await loadMachine('optane-100', overrides)], { overrides: [overrides] });
    expect(store.list({ machines: ['optane-100'] })[0].settings).toEqual({ ...overrides, 'caches.l1.size': 65536 });
    expect(store.list({ machines: ['optane-1'] })).toEqual([]);
    expect(store.list({ modelVersion: MODEL_VERSION })).toHaveLength(1);
  });
});

test('a save that fails part-way stores nothing', async () => {
  const trace = program();
  const record = { hash: await trace.hash(), name: 'app', info: trace.info, counts: await count(trace) };
  const good = { trace: 'app', machine: optane, run: await replay(trace, optane) };
  const bad = { trace: 'app', machine: await loadMachine('dram') };
  await withStore(file('atomic.db'), 'write', (store) => {
    expect(() => store.save(record, [good, bad])).toThrow(/no result on dram/);
    expect([store.list(), store.hasTrace(record.hash)]).toEqual([[], false]);
  });
});

test('storing a run loads no parser', () => {
  const hook = `export function resolve(name, context, next) {
    if (/^(zod|yaml|papaparse|vega|apache-arrow)/.test(name)) throw new Error(name);
    return next(name, context);
  }`;
  const script = `(await import('node:module')).register('data:text/javascript,' + ${JSON.stringify(encodeURIComponent(hook))});
    const { ResultStore } = await import(${built('results/store/store.js')});
    const { replayAndStore } = await import(${built('jobs/store-runs.js')});
    const { loadMachine } = await import(${built('machine/load.js')});
    const { traceFromEvents } = await import(${built('trace/events.js')});
    const trace = traceFromEvents([{ kind: 'store', addr: 0 }]);
    const [{ id }] = await replayAndStore(new ResultStore(process.argv[1]), trace, [await loadMachine()]);
    console.log(id, await import(${built('results/budget/budget.js')}).then(() => 'unguarded', () => 'guarded'));`;
  const child = spawnSync(process.execPath, ['--input-type=module', '-e', script, file('light.db')], {
    encoding: 'utf8',
  });
  expect([child.stderr, child.stdout]).toEqual(['', '1 guarded\n']);
});
