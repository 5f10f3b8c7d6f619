import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { merge } from '../../src/results/merge.js';
import { query } from '../../src/results/query.js';
import { pmscope, scratch } from '../support/harness.js';
import { contents, program, storeRuns } from './helpers.js';

const file = scratch();
mkdirSync(file('parts'));
const parts = [1, 2, 3].map((index) => file('parts', `${index}.db`));
const work = [
  [program(), ['optane-100', 'dram']],
  [program(), ['optane-200', 'dram']],
  [program({ calls: 3, name: 'short' }), ['dram']],
];
for (const [index, [trace, machines]] of work.entries()) {
  for (const db of [parts[index], file('all.db')]) await storeRuns(db, trace, machines);
}

test('in any order and with any repeats, merging gives what one database would hold', async () => {
  const expected = await contents(file('all.db'));
  expect(expected).toHaveLength(4);
  let made = 0;
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray([...parts, ...parts], { minLength: 5 }), async (order) => {
      const db = file(`merged-${made++}.db`);
      const merged = await merge(order, { db });
      expect(merged.reduce((sum, { added }) => sum + added, 0)).toBe(4);
      expect(await contents(db)).toEqual(expected);
    }),
    { seed: 1, numRuns: 6 },
  );
});

test('merging again, or into itself, changes no byte; sources keep theirs, and runs their dates', async () => {
  const db = file('twice.db');
  const sources = parts.map((path) => readFileSync(path));
  expect(pmscope(['merge', file('parts'), '--db', db, '--json']).json()).toMatchObject({ added: 4 });
  const before = readFileSync(db);
  expect((await merge([...parts, db], { db })).map(({ added }) => added)).toEqual([0, 0, 0, 0]);
  expect(readFileSync(db).equals(before)).toBe(true);
  expect(parts.every((path, index) => readFileSync(path).equals(sources[index]))).toBe(true);
  const sql = "SELECT stored_at FROM runs WHERE trace = 'short'";
  expect(query(sql, { db }).rows).toEqual(query(sql, { db: parts[2] }).rows);
});

test('a bad source stops the merge before anything is written', async () => {
  await expect(merge([parts[0], file('none.db')], { db: file('never.db') })).rejects.toThrow(/none.db: no such file/);
  expect(existsSync(file('never.db'))).toBe(false);
});

test("another model's result is kept beside ours, and a differing one of the same model is reported", async () => {
  const [db, other] = [file('mine.db'), file('other.db')];
  for (const path of [db, other]) await storeRuns(path, program(), ['optane-100', 'dram']);
  const before = query('SELECT time_ns FROM runs', { db }).rows;
  const changes =
    "UPDATE stored_results SET result = json_set(result, '$.timeNs', 1), model_version = model_version + id - 1";
  new Database(other).exec(changes).close();
  const { status, stderr } = pmscope(['merge', other, '--db', db]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/other.db.*another time/)]);
  expect(query('SELECT time_ns FROM runs ORDER BY run', { db }).rows).toEqual([...before, [1]]);
});
