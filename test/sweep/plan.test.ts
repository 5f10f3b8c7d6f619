import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchesOf } from '../../src/jobs/sweep/batches.js';
import { parsePlan, readPlan } from '../../src/jobs/sweep/plan.js';
import { pointsOf } from '../../src/jobs/sweep/points.js';
import { parseShard } from '../../src/jobs/sweep/shard.js';
import { formatRanges } from '../../src/jobs/sweep/slurm-commands.js';
import { loadMachine } from '../../src/machine/load.js';
import { shellWord } from '../../src/support/shell-word.js';
import { scratch } from '../support/harness.js';

const file = scratch();

test('a plan is every trace and choice of parameters on every machine and choice of settings', async () => {
  const settings = { pm: { dimms: [1, 6] }, 'caches.l1.size': '64KiB' };
  const workloads = { name: 'w', params: { a: [1, 2], b: 'x' } };
  const points = await pointsOf(
    parsePlan({ traces: 't.arrow', workloads, machines: ['dram', 'optane-100'], settings }),
  );
  expect([...new Set(points.map(({ source }) => source.name))]).toEqual(['t.arrow', 'w[a=1,b=x]', 'w[a=2,b=x]']);
  expect(points).toHaveLength(12);
  expect(points[2].target.settings).toEqual({ 'pm.dimms': 1, 'caches.l1.size': 65536 });
  expect(points[2].target.machine).toEqual(
    await loadMachine('optane-100', { 'pm.dimms': 1, 'caches.l1.size': '64KiB' }),
  );
});

test("paths start from the plan's folder, and only * and ? are wildcards", async () => {
  mkdirSync(file('study', 'in'), { recursive: true });
  for (const name of ['b (1).arrow', 'a (1).arrow', 'a 1.arrow', '.x (1).arrow'])
    writeFileSync(file('study', 'in', name), '');
  writeFileSync(file('study', 'mine.yaml'), 'extends: dram\n');
  writeFileSync(file('study', 'plan.yaml'), 'traces: in/* (1).arrow\nmachines: mine.yaml\n');
  const plan = readPlan(file('study', 'plan.yaml'));
  expect(
    (await pointsOf(plan)).map(({ source, target }) => [source.name, source.input.path, target.machine.name]),
  ).toEqual(['a', 'b'].map((name) => [`in/${name} (1).arrow`, file('study', 'in', `${name} (1).arrow`), 'mine.yaml']));
  expect(parsePlan(JSON.parse(JSON.stringify(plan)), '/elsewhere')).toEqual(plan);
});

test.each([
  [null, /must hold a plan/],
  [{ machines: ['dram'] }, /names no traces or workloads/],
  [{ trace: 'a' }, /unknown key "trace"; did you mean "traces"/],
  [{ traces: 'a', machines: [] }, /machines: needs at least one machine/],
  [{ traces: 'a', settings: { 'pm.dimms': [] } }, /pm.dimms: needs at least one value/],
  [{ traces: 'a', settings: { 'pm.dimms': null } }, /pm.dimms.0: needs a value/],
  [{ traces: 'a', settings: { 'pm.dimms': 1, pm: { dimms: 2 } } }, /pm.dimms is set twice/],
  [{ traces: [{ path: 'a', fromat: 'din' }] }, /did you mean "format"/],
  [{ workloads: [{ name: 'w', param: {} }] }, /did you mean "params"/],
  [{ traces: 'a', slurm: { task: 2 } }, /did you mean "tasks"/],
  [{ traces: 'a', slurm: { options: ['other.sh'] } }, /must be one argument/],
  [{ traces: '*.nothing' }, /no file matches \*.nothing/],
])('the plan %j is refused', (content, message) => {
  expect(() => parsePlan(content)).toThrow(message);
});

test('a plan past the limit is refused before it is spelled out', async () => {
  const settings = Object.fromEntries([...'abcdefghijkl'].map((key) => [key, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]]));
  await expect(pointsOf(parsePlan({ traces: 'a', settings }))).rejects.toThrow(/1000000000000 points, and the limit/);
});

test('the shards hold each point once, and differ in size by at most one trace', async () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const numbered = (length) => Array.from({ length }, (_, index) => `${index + 1}`);
  await fc.assert(
    fc.asyncProperty(upTo(30), upTo(4), upTo(5), async (sources, targets, count) => {
      const plan = parsePlan({ traces: numbered(sources), settings: { 'pm.dimms': numbered(targets) } });
      const shards = await Promise.all(numbered(count).map((index) => pointsOf(plan, parseShard(`${index}/${count}`))));
      const names = shards.flat().map(({ source, target }) => source.name + target.name);
      expect([names.length, new Set(names).size]).toEqual([sources * targets, sources * targets]);
      const sizes = shards.map(({ length }) => length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(targets);
    }),
    { seed: 1, numRuns: 15 },
  );
  for (const text of ['0/4', '5/4', '2', '1/0', '1.5/4']) expect(() => parseShard(text)).toThrow(/I from 1 to N/);
});

test('the points of a trace share a pass, unless workers would idle', () => {
  const sizes = (machines, workers) =>
    batchesOf(
      machines.map((ghz, name) => ({ request: { machine: { name, ghz } } })),
      workers,
    ).map(({ length }) => length);
  const distinct = (length) => Array.from({ length }, (_, index) => index);
  expect([sizes(distinct(6), 1), sizes(distinct(6), 2), sizes(distinct(2), 4)]).toEqual([[6], [3, 3], [1, 1]]);
  expect([sizes(distinct(20), 2), sizes([1, 1, 2], 1), sizes([], 2)]).toEqual([[5, 5, 5, 5], [2], []]);
});

test('any text is one word to the shell', () => {
  const unit = fc.oneof(fc.constantFrom(...'\'"\\$`!*#~;|&() \n'), fc.string({ minLength: 1, maxLength: 1 }));
  const words = ['', ...fc.sample(fc.string({ unit }), { seed: 1, numRuns: 300 })];
  const { stdout } = spawnSync('sh', ['-c', `printf '%s\\0' ${words.map(shellWord).join(' ')}`], { cwd: file() });
  expect(stdout.toString().split('\0').slice(0, -1)).toEqual(words);
  expect(formatRanges([1, 2, 3, 5, 7, 8])).toBe('1-3,5,7-8');
});
