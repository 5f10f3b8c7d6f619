import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { replayFiles } from '../../src/jobs/replay-files.js';
import { totalNs } from '../../src/replay/causes.js';
import { describeViews, query } from '../../src/results/query.js';
import { packagePath } from '../../src/support/package.js';
import { pmscope, scratch } from '../support/harness.js';
import { program, storeRuns } from './helpers.js';

const file = scratch();
const db = file('views.db');
const options = { overrides: [{ 'pm.dimms': 6 }], parameters: { keys: 10 } };
const [{ run }] = await storeRuns(db, program({ spike: 4 }), ['optane-100', 'dram'], options);
await storeRuns(db, program({ name: '=blind', info: { unrecorded: ['ntstores'], cut: 'killed' } }));
const rows = (sql, ...values) => query(sql, { db, values }).rows;
const close = (value) => expect.closeTo(value, 6);

test('the views of runs hold what the replay gave', () => {
  expect(rows('SELECT trace, machine, events, time_ns, media_write_bytes FROM runs WHERE run = 1')).toEqual([
    ['app', 'optane-100', run.events, close(run.timeNs), run.media.writeBytes],
  ]);
  expect(rows('SELECT operation, calls, mean_ns, p99_ns FROM operations WHERE run = 1')).toEqual(
    run.operations.map(({ name, calls, meanNs, p99Ns }) => [name, calls, close(meanNs), close(p99Ns)]),
  );
  expect(rows('SELECT cache, misses FROM caches WHERE run = 1')).toEqual(run.caches.map((c) => [c.name, c.misses]));
  expect(rows('SELECT sum(ns) FROM stalls WHERE run = 1')).toEqual([[close(run.timeNs)]]);
  expect(rows('SELECT time_ns FROM threads WHERE run = 1')).toEqual([[close(run.timeNs)]]);
  expect(rows("SELECT sum(ns) / calls FROM operation_stalls WHERE run = 1 AND operation = 'insert'")).toEqual([
    [close(run.operations[0].meanNs)],
  ]);
  const atLine10 = run.detail.sites.find(({ site }) => site.includes('app.c:10'));
  expect(rows('SELECT sum(ns) FROM site_stalls WHERE run = 1 AND site = ?', 'insert (app.c:10)')).toEqual([
    [close(totalNs(atLine10.stallNs))],
  ]);
  expect(rows('SELECT run, setting, value FROM settings')).toEqual([[1, 'pm.dimms', 6]]);
  expect(rows("SELECT value, parameters ->> 'keys' FROM parameters JOIN runs USING (run) WHERE run = 2")).toEqual([
    [10, 10],
  ]);
});

test('the views of counts hold what the program did, and NULL for what was not recorded', () => {
  expect(rows('SELECT trace, flushes, clwb, fences, loads, ntstores, cut FROM traces')).toEqual([
    ['app', 34, 34, 20, 20, 0, null],
    ['=blind', 30, 30, 20, 20, null, 'killed'],
  ]);
  expect(rows("SELECT operation, calls, flushes, max_flushes FROM operation_counts WHERE trace = 'app'")).toEqual([
    ['insert', 10, 34, 7],
    ['lookup', 10, 0, 0],
  ]);
  for (const view of ['site_counts', 'stack_counts', 'operation_site_counts']) {
    expect(rows(`SELECT site, flushes, loads FROM ${view} WHERE trace = 'app' ORDER BY site`)).toEqual([
      ['insert (app.c:10)', 24, 0],
      ['insert (app.c:20)', 10, 0],
      ['lookup (app.c:90)', 0, 20],
    ]);
  }
});

test('every column of every view has a value somewhere, and is in the manual', async () => {
  const placed = file('placed.db');
  await replayFiles([packagePath('traces/demo.arrow')], { db: placed, set: ['placement.policy=interleave'], jobs: 1 });
  const manual = readFileSync(packagePath('docs/results.md'), 'utf8');
  for (const { name, columns } of describeViews(db)) {
    const counts = `SELECT ${columns.map((column) => `count(${column})`)} FROM ${name}`;
    const filled = [db, placed].map((one) => query(counts, { db: one }).rows[0]);
    expect(columns.filter((_, index) => filled.every((row) => row[index] === 0))).toEqual([]);
    expect([name, ...columns].filter((word) => !manual.includes(`\`${word.replace(/^max_(?!ns)/, '')}\``))).toEqual([]);
  }
});

test.each([
  'DELETE FROM stored_runs',
  'DELETE FROM stored_runs RETURNING id',
  'DELETE FROM runs',
  'WITH one AS (SELECT 1) UPDATE stored_runs SET trace_name = 1',
  'DROP VIEW runs',
  'PRAGMA user_version = 9',
  'PRAGMA journal_mode = WAL',
  `VACUUM INTO '${file('copy.db')}'`,
  `ATTACH '${file('copy.db')}' AS other`,
  'SELECT 1; DELETE FROM stored_runs',
])('a query cannot write: %s', (sql) => {
  const before = readFileSync(db);
  expect(() => rows(sql)).toThrow(/can only read|more than one statement/);
  expect(readFileSync(db).equals(before)).toBe(true);
  expect(existsSync(file('copy.db'))).toBe(false);
});

test('a wrong name gets a suggestion, and an endless query an end', () => {
  expect(() => rows('SELECT * FROM operation')).toThrow(/no such table: operation; did you mean "operations"/);
  expect(() => rows('SELECT timeNs FROM runs')).toThrow(/did you mean "time_ns"/);
  expect(() => rows('SELEC 1')).toThrow(/^bad query: .*syntax error/);
  expect(() => rows('SELECT ?')).toThrow(/^bad query: /);
  expect(() => rows('WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT * FROM n')).toThrow(/LIMIT/);
});

test('no value is lost to a repeated name or to rounding', () => {
  expect(query("SELECT 1 AS x, 9007199254740993 AS x, x'00ff' AS y", { db })).toEqual({
    columns: ['x', 'x:2', 'y'],
    rows: [[1, '9007199254740993', '0x00ff']],
  });
});

test('the commands print tables, JSON, and CSV with no live formula', () => {
  expect(
    pmscope(['query', 'SELECT trace FROM runs WHERE trace = ?', '--value', '=blind', '--db', db, '--csv']).stdout,
  ).toBe('trace\n"\'=blind"\n');
  const listed = pmscope(['runs', '--db', db, '-m', 'optane-100', '--last', '1', '--json']).json();
  expect(listed.runs).toMatchObject([{ id: 3, trace: '=blind' }]);
  expect(pmscope(['runs', '--db', db]).stdout).toMatch(/^2 +\d{4}-\d\d-\d\d \d\d:\d\d:\d\d +app +\w{8} +dram/m);
  expect(pmscope(['runs', '1', '--db', db, '--json']).json().runs[0].run).toEqual(run);
});
