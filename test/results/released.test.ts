import { readdirSync, readFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { diff } from '../../src/results/compare/diff.js';
import { merge } from '../../src/results/merge.js';
import { query } from '../../src/results/query.js';
import { SCHEMA } from '../../src/results/store/schema.js';
import { packagePath } from '../../src/support/package.js';
import { scratch } from '../support/harness.js';
import { contents, program, storeRuns } from './helpers.js';

// Each fixture is a dump of a database as a release wrote it, and never changes. Version 1 has two runs of `program()`.
// Version 2 has a third, with objects and a placement.
const file = scratch();
const folder = packagePath('test/fixtures/results');
const dumps = readdirSync(folder);

test('every version has a dump', () => {
  expect(dumps.toSorted()).toEqual(SCHEMA.migrations.map((_, index) => `version-${index + 1}.sql`).sort());
});

test.each(dumps)('%s opens whole, keeps its views, takes new runs and merges', async (dump) => {
  const db = file(`${dump}.db`);
  const old = new Database(db).exec(readFileSync(`${folder}/${dump}`, 'utf8'));
  const views = old.prepare("SELECT name FROM sqlite_schema WHERE type = 'view'").pluck().all();
  const selects = views.map((view) => {
    const columns = old.pragma(`table_info(${view})`).map(({ name }) => name);
    return `SELECT ${columns.filter((name) => !name.endsWith('_json'))} FROM ${view}`;
  });
  const rows = selects.map((sql) => old.prepare(sql).raw().all());
  old.close();
  expect(selects.map((sql) => query(sql, { db }).rows)).toEqual(rows);

  const stored = await contents(db);
  expect(
    stored.slice(0, 2).map(({ machine, counts }) => [machine.name, counts.totals.flushes, counts.stacks.length]),
  ).toEqual([
    ['dram', 30, 3],
    ['optane-100[pm.dimms=1]', 30, 3],
  ]);
  expect(stored[1].run.detail.sites.map(({ site }) => site)).toContainEqual(expect.stringContaining('app.c:10'));
  expect((await diff(1, 2, { db })).operations[0].metrics.flushes).toEqual({ a: 3, b: 3, change: 0 });

  await merge([db], { db: file(`${dump}-merged.db`) });
  expect(await contents(file(`${dump}-merged.db`))).toEqual(stored);
  await storeRuns(db, program({ name: 'later', calls: 2 }));
  expect((await contents(db)).slice(0, stored.length)).toEqual(stored);
  // Fails when a table or a view was changed without a migration.
  const layout = (path) => query('SELECT name, sql FROM sqlite_schema ORDER BY name', { db: path }).rows;
  expect(layout(db)).toEqual(layout(file(`${dump}-merged.db`)));
});
