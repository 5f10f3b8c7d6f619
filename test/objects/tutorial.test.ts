import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { query } from '../../src/results/query.js';
import { packagePath } from '../../src/support/package.js';
import { needsRecorder } from '../record/helpers.js';
import { needs, scratch } from '../support/harness.js';
import { followTutorial } from '../support/tutorial.js';

needsRecorder();
needs('sqlite3', 'command -v sqlite3');
const file = scratch();

/** Few users, with a page each, so that the table is still larger than the budget. */
const SMALLER = { 200000: 2500, 40000: 2500, 10000: 200, 300: 2100 };

test('the CXL tutorial runs as written, and its advice moves the index and not the table', () => {
  mkdirSync(file('examples/sqlite'), { recursive: true });
  for (const name of ['examples/sqlite/create.sql', 'examples/sqlite/lookups.sql']) {
    const script = readFileSync(packagePath(name), 'utf8');
    writeFileSync(
      file(name),
      script.replace(/(?<=generate_series\(1, |zeroblob\()\d+/g, (size) => SMALLER[size]),
    );
  }
  const steps = followTutorial(readFileSync(packagePath('docs/tutorial-cxl.md'), 'utf8'), file);
  expect(steps).toHaveLength(5);
  // Which small objects the curve has, and where, depends on the input.
  expect(steps.flatMap(({ missing }) => missing).filter((line) => !/\[\w*sqlite3|the other/.test(line))).toEqual([]);
  const flags = steps[3].stdout.trim().split('\n').at(-1);
  expect(flags).toContain("--own 'sqlite3Btree*' ");
  expect(flags).toContain("--place 'sqlite3BtreeIndexMoveto");
  expect(flags).not.toContain('sqlite3BtreeTableMoveto');
  expect(steps[3].stdout).toContain('sqlite3BtreeTableMoveto');

  const { rows } = query(
    "SELECT time_ns, calls FROM runs JOIN operations USING (run) WHERE runs.machine LIKE 'cxl%' ORDER BY run",
    { db: file('reports/users-runs.db') },
  );
  const [[onCxl, calls], [placed]] = rows;
  expect(calls).toBe(2);
  expect(placed).toBeLessThan(0.99 * onCxl);
});
