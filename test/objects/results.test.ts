import { writeFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { checkBudget } from '../../src/results/budget/budget.js';
import { parseBudget } from '../../src/results/budget/budget-file.js';
import { diff } from '../../src/results/compare/diff.js';
import { query } from '../../src/results/query.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { program, storeRuns } from '../results/helpers.js';
import { pmscope, scratch } from '../support/harness.js';
import { ARRAY, ARRAY_SITE, hotAndCold, INDEX, INDEX_SITE } from './events.js';

const file = scratch();
const before = traceFromEvents(hotAndCold());
/** It persists the array, which it allocates two lines further down. */
const after = traceFromEvents(
  hotAndCold({ persists: true }).map((event) => ({ ...event, site: event.site.replace('app.c:20', 'app.c:22') })),
);
const rowsOf = (db, sql) => query(sql, { db }).rows;

test('objects and placements are in the views, and a sweep varies a placement', async () => {
  const db = file('sweep.db');
  await writeTrace(before, file('app.arrow'));
  const plan = { traces: ['app.arrow'], machines: ['cxl'], settings: { 'placement.sites.app.c:10': ['dram', 'pm'] } };
  writeFileSync(file('plan.yaml'), JSON.stringify(plan));
  expect(pmscope(['sweep', file('plan.yaml'), '--db', db, '-j', '1'])).toMatchObject({ status: 0 });
  expect(rowsOf(db, 'SELECT object, kind, memory, allocations, peak_bytes, loads FROM object_counts')).toEqual([
    [INDEX_SITE, 'heap', 'pm', 1, INDEX.size, 2000],
    [ARRAY_SITE, 'heap', 'pm', 1, ARRAY.size, 200],
  ]);
  const [inDram, inPm] = rowsOf(
    db,
    `SELECT value, dram_bytes, media_read_bytes, stall_ns,
       (SELECT total(ns) FROM object_stalls AS s WHERE s.run = o.run AND s.object = o.object)
     FROM objects AS o JOIN placements USING (run) JOIN settings USING (run) WHERE object = '${INDEX_SITE}' ORDER BY 1`,
  );
  expect([inDram.slice(0, 3), inPm.slice(0, 3)]).toEqual([
    ['dram', INDEX.size, 0],
    ['pm', 0, 2000 * 64],
  ]);
  expect(inDram[3]).toBeLessThan(inPm[3]);
  expect(inPm[4]).toBe(inPm[3]);
});

test('a trace that an earlier release stored gets its objects with its next run', async () => {
  const db = file('earlier.db');
  await storeRuns(db, before);
  new Database(db).exec("UPDATE stored_traces SET counts = json_remove(counts, '$.objects')").close();
  expect((await diff(1, after, { db })).objects).toEqual([]);
  const budget = parseBudget({ limits: [{ object: 'make_index', loads: 1 }] });
  await expect(checkBudget(budget, 1, { db })).rejects.toThrow('was stored without objects');
  await storeRuns(db, before, ['dram']);
  expect(rowsOf(db, 'SELECT object FROM object_counts').flat()).toEqual([INDEX_SITE, ARRAY_SITE]);
});

test('a diff pairs objects across a moved line, and shows what a placement does to them', async () => {
  const { objects } = await diff(before, after);
  expect(objects.find(({ a }) => a === ARRAY_SITE)).toMatchObject({
    b: 'make_array (app.c:22)',
    metrics: { flushes: { a: 0, b: 200 }, mediaWritten: { change: 200 * 256 }, bytes: { change: 0 } },
  });
  const machines = [await loadMachine(), await loadMachine('optane-100', { 'placement.sites.make_index': 'dram' })];
  const [moved] = (await diff(before, before, { machines })).objects;
  expect(moved).toMatchObject({ site: INDEX_SITE, metrics: { mediaRead: { b: 0 }, loads: { change: 0 } } });
});

test('a budget limits objects, by an amount or a baseline', async () => {
  const limits = [
    { object: 'make_*', peakBytes: '1GiB', allocations: 2 },
    { object: 'make_array', flushes: 'baseline + 200', mediaWritten: 'baseline' },
  ];
  const { checks } = await checkBudget(parseBudget({ limits }), after, { baseline: before });
  expect(checks.map(({ object, metric, value, ok, sites }) => [object, metric, value, ok, sites.length])).toEqual([
    ['make_*', 'allocations', 2, true, 0],
    ['make_*', 'peakBytes', ARRAY.size + INDEX.size, false, 2],
    ['make_array', 'flushes', 200, true, 0],
    ['make_array', 'mediaWritten', 200 * 256, false, 1],
  ]);
});

test('a limit on objects that cannot be checked is an error', async () => {
  const checked = async (limit, trace = before) => checkBudget(parseBudget({ limits: [limit] }), trace);
  await expect(checked({ object: 'make_idnex', loads: 1 })).rejects.toThrow(`nearest names are "${INDEX_SITE}"`);
  await expect(checked({ object: 'main', loads: 1 }, program())).rejects.toThrow('has no allocations');
  await expect(checked({ object: 'main', fences: 1 })).rejects.toThrow('an object has no fences');
  await expect(checked({ object: 'main', operation: 'put', loads: 1 })).rejects.toThrow('not both');
  await expect(checked({ bytes: 1 })).rejects.toThrow('is of an object');
});
