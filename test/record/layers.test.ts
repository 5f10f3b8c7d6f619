import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, relative } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { COMPILE_FLAGS, TOOL_FOLDER, toolFiles } from '../../src/record/valgrind.js';
import { scratch } from '../support/harness.js';
import { needsRecorder } from './helpers.js';

needsRecorder();
const file = scratch();
const LAYERS = ['base', 'trace', 'memory', 'threads', 'program', 'translate', '.'];

// A module is a C file with its header, such as `trace/stream`.
const moduleOf = (path) => relative(TOOL_FOLDER, path).replace(/\.[ch]$/, '');
const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');
/** Each way in which one module needs another: a symbol that its object file lacks, or an include. */
const uses = [];

beforeAll(() => {
  const sources = toolFiles('.c');
  const flags = execFileSync('pkg-config', ['--cflags', 'valgrind'], { encoding: 'utf8' }).trim().split(/\s+/);
  // Without optimisation no call vanishes, and a call with no declaration is an error.
  const strict = ['-O0', '-Werror=implicit-function-declaration', '-c'];
  execFileSync('cc', [...COMPILE_FLAGS, ...flags, ...strict, ...sources], { cwd: dirname(file('objects')) });
  const modules = new Map(sources.map((source) => [file(basename(source).replace(/c$/, 'o')), moduleOf(source)]));
  const listing = execFileSync('nm', ['--extern-only', '--print-file-name', '--portability', ...modules.keys()]);
  const symbols = [...String(listing).matchAll(/^(.+): (\S+) (\w)/gm)];
  const owners = new Map(
    symbols.filter((found) => found[3] !== 'U').map(([, path, name]) => [name, modules.get(path)]),
  );
  for (const [, path, symbol, type] of symbols) {
    if (type === 'U' && owners.has(symbol)) uses.push({ from: modules.get(path), to: owners.get(symbol), symbol });
  }
  for (const path of [...sources, ...toolFiles('.h')]) {
    for (const [, to] of textOf(path).matchAll(/^#include "(\w+\/\w+)\.h"/gm)) {
      if (to !== moduleOf(path)) uses.push({ from: moduleOf(path), to });
    }
  }
  expect(uses).toContainEqual({ from: 'program/calls', to: 'threads/operations', symbol: 'end_function' });
  expect(uses).toContainEqual({ from: 'trace/stream', to: 'base/reference' });
}, 120_000);

test("the recorder's files use only their own layer and lower ones", () => {
  const rank = (module) => LAYERS.indexOf(dirname(module));
  expect(uses.filter(({ from, to }) => rank(to) < 0 || rank(to) > rank(from))).toEqual([]);
});

test('no files use each other in a circle', () => {
  // What is left after taking away, again and again, the uses of modules that use nothing.
  let [left, count] = [uses, Number.POSITIVE_INFINITY];
  while (left.length < count) {
    count = left.length;
    const users = new Set(left.map(({ from }) => from));
    left = left.filter(({ to }) => users.has(to));
  }
  expect(left).toEqual([]);
});

test('what a file offers is declared in its own header', () => {
  const isDeclared = ({ to, symbol }) => new RegExp(`\\b${symbol}\\b`).test(textOf(`${TOOL_FOLDER}/${to}.h`));
  expect(uses.filter((use) => use.symbol && !isDeclared(use))).toEqual([]);
});
