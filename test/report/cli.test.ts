import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { report } from '../../src/report/report.js';
import { withStore } from '../../src/results/store/store.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { pmscope, scratch } from '../support/harness.js';
import { program } from './program.js';

const path = scratch();
const run = (...args) => pmscope(['report', ...args], { cwd: path() });
const dataIn = (file) => JSON.parse(/id="data">(.*?)<\/script>/s.exec(readFileSync(file, 'utf8'))[1]).report;
const machinesOf = ({ traces }) => traces[0].runs.map(({ machine }) => machine);
const small = (more) => report({ traces: [program({ calls: 2 })], fixes: 0, db: path('small.db'), ...more });

beforeAll(() => writeTrace(program({ calls: 5, insert: 'in\u001b[2Jsert' }), path('app.arrow')));

test('a trace is replayed, stored and reported, with its charts as SVG', async () => {
  const result = run(
    'app.arrow',
    '-m',
    'dram',
    '--fixes',
    '1',
    '-o',
    'app.html',
    '--svg',
    'charts',
    '--show',
    'weigh=fences',
  );
  expect(result).toMatchObject({ status: 0, stderr: '' });
  expect(result.stdout).toMatch(/^in\\x1b\[2Jsert is the costliest operation/);
  expect(machinesOf(dataIn(path('app.html')))).toEqual(['dram']);
  expect(readFileSync(path('charts', 'flame-graph-of-fences.svg'), 'utf8')).toContain('>fill_node</text>');
  expect(readFileSync(path('charts', 'where-the-time-goes.svg'), 'utf8')).toContain('sert on dram.</text>');
  expect(await withStore(path('pmscope.db'), 'read', (store) => store.list().length)).toBe(1);
});

test('machines are those asked for, else those stored, else the defaults', async () => {
  expect(machinesOf((await small({ machines: ['dram', 'cxl'] })).data)).toEqual(['dram', 'cxl']);
  expect(machinesOf((await small()).data)).toEqual(['dram', 'cxl']);
  const defaults = ['optane-100', 'optane-200', 'optane-200-eadr', 'dram'];
  expect(machinesOf((await small({ db: path('fresh.db') })).data)).toEqual(defaults);
  expect(machinesOf((await small({ traces: [], machines: ['cxl'] })).data)).toEqual(['cxl']);
  expect(machinesOf((await small({ traces: [], runs: [2, 1] })).data)).toEqual(['cxl', 'dram']);
});

test('a trace that was recorded again stands first, apart from the old one', async () => {
  for (const calls of [1, 3]) await small({ traces: [program({ calls })], machines: ['dram'], db: path('again.db') });
  const { traces } = (await report({ db: path('again.db') })).data;
  expect(traces.map(({ operations }) => operations[0].calls)).toEqual([6, 2]);
  expect(traces.map(({ name }) => name)).toEqual(traces.map(({ hash }) => `app (${hash.slice(0, 7)})`));
});

test.each([
  [{ output: path('small.db') }, 'is the database'],
  [{ output: path('missing', 'r.html') }, 'no such file or folder'],
  [{ show: { operation: 'insret' } }, 'did you mean "insert"'],
  [{ calls: new Map([['lookpu', 1]]) }, 'did you mean "lookup"'],
  [{ calls: new Map([['insert', 3]]) }, 'no thread of app calls insert 3 times'],
  [{ runs: [1] }, 'not both'],
  [{ traces: [], runs: [99] }, 'has no run 99'],
  [{ traces: [], machines: ['dramm'] }, 'did you mean "dram"'],
  [{ traces: [], set: ['pm.dimms=1'] }, '--set needs a trace'],
])('bad request %# names its cause and leaves no page', async (options, cause) => {
  await small({ machines: ['dram'] });
  await expect(small({ output: path('bad.html'), machines: ['dram'], ...options })).rejects.toThrow(cause);
  expect(readdirSync(path()).filter((name) => name.startsWith('bad'))).toEqual([]);
});

test('an input is never overwritten, and a foreign crash file is refused in one line', () => {
  const before = readFileSync(path('app.arrow'));
  expect(run('app.arrow', '-o', './app.arrow')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('also an input'),
  });
  expect(readFileSync(path('app.arrow'))).toEqual(before);
  writeFileSync(path('other.json'), '{"runs": []}');
  const { status, stderr } = run('app.arrow', '--crash', 'other.json');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^pmscope: other.json is not the output of .*\n$/)]);
});
