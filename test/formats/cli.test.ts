import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CLI, pmscope } from '../support/harness.js';
import { reading } from './helpers.js';

const { path, save } = reading();
const DIN = '0 10a0\n1 10b0\n';

test('gzipped standard input is imported, and an Arrow trace is exported from it', () => {
  const imported = pmscope(['import', '-', '-o', path('a.arrow'), '--json'], { input: gzipSync(DIN) });
  expect(imported.json()).toMatchObject({ format: 'din', events: 2 });
  expect(pmscope(['export', '-', '--format', 'din'], { input: readFileSync(path('a.arrow')) }).stdout).toBe(DIN);
  expect(pmscope(['export', path('a.arrow'), '--format', 'din', '-o', path('a.gz')]).status).toBe(0);
  expect(gunzipSync(readFileSync(path('a.gz'))).toString()).toBe(DIN);
});

test('a pipe is counted, and flushes that din cannot show are not 0', () => {
  const script = '"$0" "$1" count <(cat "$2")';
  const { stdout } = spawnSync('bash', ['-c', script, process.execPath, CLI, save(DIN)], { encoding: 'utf8' });
  expect(stdout).toMatch(/not recorded/);
});

test('a report names the format that it chose, as every command does', () => {
  const { status, stderr } = pmscope(['report', save('0x40 W\n'), '-o', path('r.html'), '--db', path('r.db')]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/read as vans.*\n.*past the caches/)]);
});

test('a bad record gives one line and no output', () => {
  const bad = save(`${DIN}1 zz\n`, 'bad');
  for (const args of [
    ['import', bad, '-o', path('out')],
    ['export', bad, '--format', 'csv'],
  ]) {
    const { status, stdout, stderr } = pmscope(args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^pmscope: .*bad, line 3: expected a hexadecimal address, found "zz".*\n$/);
  }
  expect(readdirSync(path()).filter((name) => name.startsWith('out'))).toEqual([]);
});

test('an input is never overwritten', () => {
  const input = save(DIN, 'kept');
  for (const args of [
    ['import', input],
    ['export', input, '--format', 'csv'],
  ]) {
    expect(pmscope([...args, '-o', input])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/also an input/),
    });
  }
  expect(readFileSync(input, 'utf8')).toBe(DIN);
});
