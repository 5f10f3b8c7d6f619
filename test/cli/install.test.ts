import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import zlib from 'node:zlib';
import semver from 'semver';
import { parse } from 'shell-quote';
import { beforeAll, describe, expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { packagePath } from '../../src/support/package.js';
import { allEvents, scratch } from '../support/harness.js';

const file = scratch();
const modules = (...parts) => file("my app's", 'node_modules', ...parts);
const UNBUILT = ['better-sqlite3', 'zstd-napi'];
const node = (...args) => spawnSync(process.execPath, args, { cwd: modules('..'), encoding: 'utf8' });
const installed = (...args) => node(modules('pmscope/dist/cli/main.js'), ...args);

function expectRepair({ status, stderr }, name, cause) {
  expect(status).toBe(2);
  const [, problem, command] = /^pmscope: (.*); to repair it, run: (.*)\n$/.exec(stderr);
  expect(problem).toContain(`needs ${name}, whose compiled part ${cause}`);
  expect(parse(command)).toEqual(['npm', 'run', 'install', '--prefix', modules(name)]);
}

describe('an install that ran no scripts', () => {
  beforeAll(() => {
    mkdirSync(modules('pmscope'), { recursive: true });
    for (const name of ['dist', 'package.json'])
      cpSync(packagePath(name), modules('pmscope', name), { recursive: true });
    symlinkSync(packagePath('src'), modules('pmscope/src'));
    for (const name of readdirSync(packagePath('node_modules'))) {
      const source = packagePath('node_modules', name);
      const filter = (path) => !/\/(build|deps|src)$/.test(path.slice(source.length));
      if (UNBUILT.includes(name)) cpSync(source, modules(name), { recursive: true, filter });
      else if (name !== 'better-sqlite3-prebuilt') symlinkSync(source, modules(name));
    }
    writeFileSync(modules('../t.csv'), 'kind,addr\nstore,0x1000\nclwb,0x1000\nsfence,\n');
  });

  test('does what needs no database', () => {
    expect(installed('check', 't.csv')).toMatchObject({ status: 0, stderr: '' });
    const program = `import { count, openTrace } from 'pmscope';
      console.log((await count(await openTrace('t.csv'))).events)`;
    expect(node('--input-type=module', '-e', program).stdout).toBe('3\n');
  });

  test('names the command that builds the database library, and makes no database', () => {
    expectRepair(installed('replay', 't.csv'), 'better-sqlite3', 'was not installed');
    expect(existsSync(modules('../pmscope.db'))).toBe(false);
    mkdirSync(modules('better-sqlite3/build'));
    writeFileSync(modules('better-sqlite3/build/better_sqlite3.node'), 'for another machine');
    expectRepair(installed('replay', 't.csv'), 'better-sqlite3', 'cannot be loaded');
  });

  test("reads and writes Arrow with Node's own Zstandard, or else names the repair", async () => {
    const demo = packagePath('traces/demo.arrow');
    const copying = installed('import', demo, '-o', 'copy.arrow');
    if (!('zstdCompressSync' in zlib)) return expectRepair(copying, 'zstd-napi', 'was not installed');
    expect(copying.status).toBe(0);
    const eventsIn = async (path) => allEvents(await openTrace(path));
    expect(await eventsIn(modules('../copy.arrow'))).toEqual(await eventsIn(demo));
  });
});

test('every Node that the package claims suits all that it must install', () => {
  const { packages } = JSON.parse(readFileSync(packagePath('package-lock.json'), 'utf8'));
  const { engines } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  // semver.subset cannot match one range against several.
  const majors = Array.from({ length: 20 }, (_, index) => 16 + index);
  const claimed = majors
    .flatMap((major) => Array.from({ length: 30 }, (_, minor) => `${major}.${minor}.0`))
    .filter((version) => semver.satisfies(version, engines.node));
  expect(claimed).toContain('24.0.0');
  const unsuited = Object.entries(packages).filter(
    ([, { dev, optional, engines: wanted }]) =>
      !dev && !optional && wanted?.node && !claimed.every((version) => semver.satisfies(version, wanted.node)),
  );
  expect(unsuited.map(([name]) => name)).toEqual([]);
});
