import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { pmscope, scratch } from '../support/harness.js';

const path = scratch();
const QUEUE = readFileSync(packagePath('examples/workloads/queue.ts'), 'utf8');
const run = (...args) => pmscope(args, { cwd: path() });

test('streaming into replay gives the time of the written trace', () => {
  const params = ['mwcas', '-p', 'threads=3', '-p', 'ops=50'];
  const written = run('run', ...params, '-o', 'cas.arrow', '--json').json();
  const [replayed] = run('replay', 'cas.arrow', '-m', 'dram', '--json').json().runs;
  const streamed = run('run', ...params, '-m', 'dram', '--json').json();
  expect(streamed.runs[0]).toMatchObject({ timeNs: replayed.timeNs, events: written.events });
  expect(streamed.counters).toEqual(written.counters);
});

test.each([
  ['plain.ts', QUEUE],
  ['with space.mjs', `\ufeff${QUEUE.replaceAll('\n', '\r\n')}`],
  ['utf16.ts', Buffer.from(`\ufeff${QUEUE}`, 'utf16le')],
])("a user's module runs from any folder: %s", (name, contents) => {
  writeFileSync(path(name), contents);
  const { operations } = run('run', name, '-p', 'ops=5', '-p', 'threads=2', '--json').json().runs[0];
  expect(operations).toMatchObject([{ name: 'push', calls: 10 }]);
});

test("a user's bug is found at its line", () => {
  writeFileSync(path('queue.ts'), QUEUE);
  expect(run('crash', '--workload', 'queue.ts', '-p', 'ops=2').status).toBe(0);
  const { status, stdout } = run('crash', '--workload', 'queue.ts', '-p', 'ops=2', '-p', 'careful=false');
  const line = 1 + QUEUE.split('\n').findIndex((text) => text.includes('t.store(node + VALUE'));
  expect(status).toBe(1);
  expect(stdout).toContain(`queue.ts:${line})`);
});

test.each([
  [['lgo'], 'did you mean "log"'],
  [['absent.ts'], 'no such file'],
  [['broken.ts'], 'cannot load broken.ts'],
  [['empty.ts'], 'export default defineWorkload'],
  [['log', '-p', 'ops'], 'KEY=VALUE'],
  [['log', '-o', 'log.arrow', '-m', 'dram'], 'no machine'],
])('run %j exits with 2 and one line', (args, message) => {
  writeFileSync(path('broken.ts'), 'export default {{');
  writeFileSync(path('empty.ts'), 'export const nothing = 1;');
  const { status, stderr } = run('run', ...args);
  expect([status, stderr.trim().split('\n').length]).toEqual([2, 1]);
  expect(stderr).toContain(message);
});

test('the manual names every workload, and each has its defaults', () => {
  const manual = readFileSync(packagePath('docs/workloads.md'), 'utf8');
  const { workloads } = run('workloads', '--json').json();
  expect(workloads.map(({ name }) => name).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  expect(workloads.find(({ name }) => name === 'log').params).toContainEqual(
    expect.objectContaining({ name: 'entry', default: 64 }),
  );
});
