import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { readSuppressions } from '../../src/analysis/check/suppression-file.js';
import { openTrace } from '../../src/formats/open.js';
import { loadMachine, replay } from '../../src/index.js';
import { packagePath } from '../../src/support/package.js';
import { readYamlFile } from '../../src/support/yaml-file.js';
import { allEvents } from '../support/harness.js';
import { reading, totals } from './helpers.js';

const { read, save } = reading();
const file = (name) => packagePath('test/cases/files', name);
const eventsIn = async (name, columns) => allEvents(await openTrace(file(name), { columns }));
const rulesOf = async (path) => (await check(await openTrace(path))).findings.map(({ rule }) => rule);
const ONE_OPERATION = { begin: 1, store: 1, flush: 1, sfence: 1, end: 1 };

test.each([
  ['zsim-as-din.txt', undefined, { load: 2, store: 2 }],
  ['witcher-thread-id.pmtrace', undefined, ONE_OPERATION],
  ['witcher-empty-source.pmtrace', undefined, ONE_OPERATION],
  ['witcher-operation-markers.pmtrace', undefined, ONE_OPERATION],
  ['many-short-threads.out.gz', undefined, { load: 8193 }],
  ['own.champsimtrace.xz', undefined, { load: 100, store: 100 }],
  ['drmemtrace-view.txt', undefined, { load: 1, store: 1 }],
  ['hash-prefixed.trace', '_,kind,addr:hex,gap,load=0,store=1', { load: 1, store: 1 }],
  ['mixed-separators.txt', 'kind,addr', { load: 1, store: 1 }],
  ['mixed-separators.stl', '_,_,kind,addr', { store: 2 }],
  ['mixed-separators.stl', undefined, { store: 2 }],
])('%s with the columns %s', async (name, columns, expected) =>
  expect(totals(await eventsIn(name, columns))).toEqual(expected),
);

test("zsim's addresses are not its cores", async () =>
  expect((await eventsIn('zsim-as-din.txt')).map(({ addr }) => addr)).toEqual([
    1048576n,
    1048640n,
    1048704n,
    1048768n,
  ]));

test.each([
  ['decimal-as-nvmain.txt', 'addr', [4096n, 8192n, 12288n]],
  ['core-column-as-nvmain.txt', 'thread', [0, 1, 3]],
])('%s is refused, with the mapping that reads it', async (name, field, expected) => {
  const { message } = await openTrace(file(name)).catch((error) => error);
  const events = await eventsIn(name, /--columns (\S+)$/.exec(message)[1]);
  expect(events.map((event) => event[field])).toEqual(expected);
});

test("a CPU's trace that passes the caches by says so, and how to mend that", async () => {
  const run = async (columns) =>
    replay(await openTrace(file('cpu-trace-as-memory.txt'), { columns }), await loadMachine('plain-lru'));
  const warnings = (await run()).warnings.join('\n');
  expect(warnings).toMatch(/read as vans.*past the caches/s);
  expect((await run(/--columns (\S+)/.exec(warnings)[1])).caches[0]).toMatchObject({ hits: 3, misses: 1 });
});

test('more threads than a replay times apart are all replayed', async () =>
  expect(
    (await replay(await openTrace(file('many-short-threads.out.gz')), await loadMachine('plain-lru'))).events,
  ).toBe(8193));

test("Witcher's markers are no transaction", async () =>
  expect(await rulesOf(file('witcher-operation-markers.pmtrace'))).toEqual([]));

test("Vinter's flush below PM is of DRAM, also before the first write", async () => {
  expect(await rulesOf(file('vinter-physical.txt'))).toEqual(['volatile-flush']);
  const early = `insn,clwb,52428800,\ninsn,clwb,134221824,\n${readFileSync(file('vinter-physical.txt'))}`;
  expect((await read(early)).events.filter(({ kind }) => kind === 'clwb').map(({ flags }) => flags > 0)).toEqual([
    true,
    false,
    false,
    true,
  ]);
});

test('an empty value in YAML is absent', async () => {
  const { name: _name, validation: _validation, ...settings } = await loadMachine('optane-200');
  expect(await loadMachine(file('machine-empty-description.yaml'))).toMatchObject(settings);
  expect(readSuppressions(file('suppression-empty-reason.yaml'))).toEqual([{ rule: 'redundant-flush' }]);
  expect(readYamlFile(save('a:\n  b: # none\n  c: ""\n  d: null\n  e: 0\n'))).toEqual({ a: { c: '', d: null, e: 0 } });
  expect(() => readSuppressions(save('- rule:\n  reason: all\n'))).toThrow(/would hide everything/);
});
