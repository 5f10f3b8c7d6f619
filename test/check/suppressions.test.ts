import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { readSuppressions } from '../../src/analysis/check/suppression-file.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { scratch } from '../support/harness.js';
import { A, at, B, F, N, region, S } from './events.js';

const file = scratch();
const trace = traceFromEvents([
  region(A, 0x4000, 'pm:/mnt/kv.pool', 0x100000),
  ...at('bump (/src/lib/stats.c:7) [/bin/kv]\nmain (/src/main.c:3) [/bin/kv]', S(A), S(A + 64)),
  ...at('Map<int>::operator[](int) (/src/map.h:9) [/lib/libmap.so]', S(B)),
  ...at('sync (/src/main.c:20) [/bin/kv]', F(B + 64), N),
]);

function read(text) {
  writeFileSync(file('known.yaml'), text);
  return readSuppressions(file('known.yaml'));
}

test.each([
  ['# none yet', ['bump 2', 'Map 1', 'sync 1']],
  ['- rule: redundant-*', ['bump 2', 'Map 1']],
  ['- function: main', ['Map 1', 'sync 1']],
  ['- function: "Map<int>::operator[](int)"', ['bump 2', 'sync 1']],
  ['- file: lib/*.c', ['Map 1', 'sync 1']],
  ['- file: main.c:20', ['bump 2', 'Map 1']],
  ['- file: libmap.so', ['bump 2', 'sync 1']],
  ['- { file: main.c, rule: not-flushed }', ['Map 1', 'sync 1']],
  ['- range: 0x1000-0x1040', ['bump 1', 'Map 1', 'sync 1']],
  ['- range: 0x1000+4', ['bump 2', 'Map 1', 'sync 1']],
  ['- { pool: kv.pool, range: 0x101000+4096 }', ['bump 2']],
  ['[{ "pool": "*.pool", "reason": "a cache" }]', []],
])('%s', async (text, left) => {
  const { findings } = await check(trace, { suppressions: read(text) });
  expect(findings.map(({ site, count }) => `${/\w+/.exec(site)} ${count}`)).toEqual(left);
});

test('what was hidden is counted, and a suppression that hid nothing is named', async () => {
  const result = await check(trace, { suppressions: [{ function: 'bump' }, { function: 'gone' }] });
  expect(result).toMatchObject({ suppressed: 1, notes: ['a suppression matched nothing: {"function":"gone"}'] });
});

test.each([
  ['rule: not-flushed', 'must be a list'],
  ['- rule: not-flused', 'entry 1: unknown rule "not-flused"; did you mean "not-flushed"?'],
  ['- funtion: main', 'did you mean "function"?'],
  ['- reason: all of it', 'would hide everything'],
  ['- range: 0x20-0x10', 'a range is FROM-TO'],
])('%s is refused', (text, message) => expect(() => read(text)).toThrow(message));
