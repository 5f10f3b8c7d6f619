import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { pmscope, scratch } from '../support/harness.js';
import { A, at, B, F, N, region, S } from './events.js';

const file = scratch();

beforeAll(async () => {
  const site = `memcpy [/lib/libc.so.6]\nput (${file('src/my kv.c')}:7) [/bin/kv]`;
  const mappedTwice = [region(A, 4096, 'pm:f', 4096), region(B, 8192, 'pm:f')];
  const events = [...mappedTwice, S(A + 64), F(B + 4096 + 64), ...at(site, S(A)), N, ...at('kv.c:9', N)];
  await writeTrace(traceFromEvents(events), file('bad.arrow'));
});

test('an error fails the command, and is shown with its line and a fix', () => {
  const { status, stdout } = pmscope(['check', file('bad.arrow')]);
  expect(status).toBe(1);
  expect(stdout).toContain('error not-flushed at put (my kv.c:7)\n  1 store (8 bytes) not flushed');
  expect(stdout).toMatch(/redundant-fence +1 +kv\.c:9/);
  expect(stdout).toContain('1 error, 1 warning in 7 events.');
});

test('warnings alone pass', () => {
  writeFileSync(file('known.yaml'), '- function: put');
  const { status, json } = pmscope(['check', file('bad.arrow'), '--suppress', file('known.yaml'), '--json']);
  expect(status).toBe(0);
  expect(json().findings).toMatchObject([
    { rule: 'redundant-fence', severity: 'warning', count: 1, bytes: 0, site: 'kv.c:9', address: null },
  ]);
});

test("SARIF points at the user's line, relative to the working folder", () => {
  const { status, json } = pmscope(['check', 'bad.arrow', '--sarif'], { cwd: file() });
  const [{ tool, results }] = json().runs;
  expect(status).toBe(1);
  expect(tool.driver.rules[results[0].ruleIndex].id).toBe('not-flushed');
  expect(results.map(({ level, locations }) => [level, locations[0].physicalLocation])).toEqual([
    ['error', { artifactLocation: { uri: 'src/my%20kv.c' }, region: { startLine: 7 } }],
    ['warning', { artifactLocation: { uri: 'kv.c' }, region: { startLine: 9 } }],
  ]);
});

test('it takes one machine', () => {
  const { status, stderr } = pmscope(['check', file('bad.arrow'), '--set', 'persistence.domain=adr,eadr']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('takes one machine')]);
});
