import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { diff } from '../../src/results/compare/diff.js';
import { matchSites } from '../../src/results/compare/match-sites.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { pmscope, scratch } from '../support/harness.js';
import { program, saved, storeRuns } from './helpers.js';

const file = scratch();
const grown = { lines: { 10: 2, 20: 3 } };

test('a diff gives counts and times in all, per call and per site', async () => {
  const { totals, operations, sites } = await diff(program(), program(grown));
  const [a, b] = [await replay(program(), await loadMachine()), await replay(program(grown), await loadMachine())];
  expect(totals).toMatchObject({ flushes: { a: 30, b: 50, change: 20 }, time: { a: a.timeNs, b: b.timeNs } });
  expect(operations[0]).toMatchObject({
    name: 'insert',
    metrics: { flushes: { a: 3, b: 5, change: 2 }, fences: { change: 0 }, p99: { b: b.operations[0].p99Ns } },
  });
  expect(sites[0]).toMatchObject({ site: 'insert (app.c:20)', metrics: { flushes: { a: 10, b: 30 } } });
  expect((await diff(program(), program())).sites).toEqual([]);
});

test('with an operation named, its sites are compared per call', async () => {
  const { sites } = await diff(program(), program({ ...grown, calls: 7 }), { operation: 'insert' });
  expect(sites).toMatchObject([{ site: 'insert (app.c:20)', metrics: { flushes: { a: 1, b: 3 } } }]);
  await expect(diff(program(), program(), { operation: 'insrt' })).rejects.toThrow(/did you mean "insert"/);
});

test('a line that moved onto the number of another is still itself', async () => {
  const { sites } = await diff(program(), program({ lines: { 5: 6, 20: 2, 30: 1 } }), { operation: 'insert' });
  expect(sites).toMatchObject([{ a: null, b: 'insert (app.c:5)', metrics: { flushes: { a: 0, b: 6 } } }]);
});

test('however lines shift, one added site is the only one unpaired', () => {
  const gaps = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 2, maxLength: 9 });
  const placed = (sites, steps) => {
    let line = 0;
    return sites.map((id, index) => {
      line += steps[index % steps.length];
      return { id, site: `f (a.c:${line})`, weights: Array.from({ length: 9 }, (_, at) => (at === id ? 2 : 1 / 9)) };
    });
  };
  fc.assert(
    fc.property(gaps, gaps, fc.nat(), (before, after, pick) => {
      const ids = [...after.keys()];
      const added = pick % ids.length;
      const kept = ids.filter((id) => id !== added);
      const pairs = matchSites(placed(kept, before), placed(ids, after));
      expect(pairs.map(([a, b]) => [a?.id, b?.id])).toEqual(ids.map((id) => [id === added ? undefined : id, id]));
    }),
    { seed: 1 },
  );
});

test('what a side did not record, or lacks, is unknown rather than 0', async () => {
  const blind = traceFromEvents([{ kind: 'store', addr: 0 }], { unrecorded: ['flushes'] });
  const { totals, operations, sites } = await diff(program(), blind);
  expect(totals.flushes).toEqual({ a: 30, b: null, change: null });
  expect(totals.fences).toEqual({ a: 20, b: 0, change: -20 });
  expect(operations[0]).toMatchObject({ calls: { a: 10, b: 0 }, metrics: { fences: { a: 2, b: null } } });
  expect(sites[0].metrics.flushes.change).toBeNull();
});

test("stored runs compare as their traces do, and a trace takes a run's machine", async () => {
  const db = file('runs.db');
  for (const options of [{}, grown]) await storeRuns(db, program(options), ['dram']);
  const {
    a: _a,
    b: _b,
    ...expected
  } = await diff(program(), program(grown), { machines: [await loadMachine('dram')] });
  expect(await diff(1, 'run:2', { db })).toMatchObject(expected);
  expect(await diff(program(), '2', { db })).toMatchObject({ ...expected, a: { machine: 'dram' } });
  await expect(diff(1, 2, { db, machines: [await loadMachine()] })).rejects.toThrow(/no run .* on optane-100/);
  await expect(diff(1, 3, { db })).rejects.toThrow(/has no run 3/);
});

test('the command names the site, and refuses a name that could be a file or a run', async () => {
  await saved(file('a.arrow'));
  await saved(file('b.arrow'), { lines: { 12: 2, 22: 3 } });
  const { stdout } = pmscope(['diff', 'a.arrow', 'b.arrow', '--op', 'insert'], { cwd: file() });
  expect(stdout).toMatch(/insert \(app.c:22\), was line 20 +stores +1 +3 +2 +\+200%\n +flushes +1 +3 +2/);
  writeFileSync(file('1'), '');
  expect(pmscope(['diff', '1', 'b.arrow'], { cwd: file() })).toMatchObject({
    status: 2,
    stderr: 'pmscope: 1 could be a file or a run; write ./1 or run:1\n',
  });
});
