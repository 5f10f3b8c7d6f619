import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { query } from '../../src/results/query.js';
import { openDatabase } from '../../src/results/store/database.js';
import { SCHEMA } from '../../src/results/store/schema.js';
import { ResultStore } from '../../src/results/store/store.js';
import { InputError } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { scratch } from '../support/harness.js';
import { built, contents, program, storeRuns } from './helpers.js';

const file = scratch();

function execute(path, sql) {
  new Database(path).exec(sql).close();
}

describe('a file that is not ours to change', () => {
  const newer = async (path) => {
    await storeRuns(path, program());
    execute(path, `PRAGMA user_version = ${SCHEMA.migrations.length + 1}`);
  };
  // Opening it would move its log into it.
  const withLog = (path) => {
    const script = `const db = new (require('better-sqlite3'))(process.argv[1]);
      db.exec('PRAGMA journal_mode = WAL; CREATE TABLE runs (x)'); process.kill(process.pid, 'SIGKILL')`;
    spawnSync(process.execPath, ['-e', script, path]);
    expect(existsSync(`${path}-wal`)).toBe(true);
  };
  test.each([
    ['newer', newer, /has database version \d+, but this pmscope reads up to version \d+; upgrade/],
    ['foreign', (path) => execute(path, 'CREATE TABLE runs (x)'), /is not a pmscope database/],
    ['logged', withLog, /is not a pmscope database/],
    [
      'closed-log',
      (path) => execute(path, 'PRAGMA journal_mode = WAL; CREATE TABLE t (x)'),
      /is not a pmscope database/,
    ],
    ['one-byte', (path) => writeFileSync(path, 'x'), /is not a pmscope database/],
    ['text', (path) => writeFileSync(path, 'kind,addr\n'), /is not a pmscope database/],
  ])('is refused untouched: %s', async (name, make, message) => {
    mkdirSync(file(name));
    const path = file(name, 'x.db');
    await make(path);
    const snapshot = () => readdirSync(file(name)).map((entry) => [entry, readFileSync(file(name, entry), 'latin1')]);
    const before = snapshot();
    for (const access of ['read', 'write']) expect(() => new ResultStore(path, access)).toThrow(message);
    expect(snapshot()).toEqual(before);
  });
});

test('a missing, cut or misnamed database gets a clear error', async () => {
  expect(() => new ResultStore(file('none.db'), 'read')).toThrow(/cannot read .*none.db: no such file/);
  expect(existsSync(file('none.db'))).toBe(false);
  expect(() => new ResultStore(file('no', 'x.db'))).toThrow(/cannot write .*: no such file or folder/);
  expect(() => new ResultStore(file())).toThrow(/is a folder/);
  expect(() => new ResultStore('')).toThrow(InputError);
  await storeRuns(file('cut.db'), program());
  writeFileSync(file('cut.db'), readFileSync(file('cut.db')).subarray(0, 10_000));
  expect(() => new ResultStore(file('cut.db'), 'read').list()).toThrow(/cut.db: it is damaged/);
});

test('an empty file is an empty database', async () => {
  writeFileSync(file('empty.db'), '');
  expect(await contents(file('empty.db'))).toEqual([]);
  expect(readFileSync(file('empty.db'))).toHaveLength(0);
  await storeRuns(file('empty.db'), program());
  expect(await contents(file('empty.db'))).toHaveLength(1);
});

describe('migrations', () => {
  const next = {
    migrations: [...SCHEMA.migrations, "ALTER TABLE stored_runs ADD note TEXT; UPDATE stored_runs SET note = 'old'"],
    views: { ...SCHEMA.views, threads: 'SELECT note FROM stored_runs' },
  };
  const notes = (connection) => connection.prepare('SELECT note FROM threads').pluck().all();

  test('upgrade a copy for reading, and the file for writing', async () => {
    const path = file('old.db');
    await storeRuns(path, program());
    execute(path, 'CREATE VIEW mine AS SELECT time_ns FROM runs');
    const before = readFileSync(path);
    const times = query('SELECT * FROM mine', { db: path }).rows;
    for (const access of ['read', 'write']) {
      expect(readFileSync(path).equals(before)).toBe(true);
      const connection = openDatabase(path, access, next);
      expect(notes(connection)).toEqual(['old']);
      expect(connection.prepare('SELECT * FROM mine').raw().all()).toEqual(times);
      connection.close();
    }
    expect(() => new ResultStore(path)).toThrow(/upgrade pmscope/);
  });

  test('leave the old version whole when one fails', async () => {
    const path = file('failing.db');
    await storeRuns(path, program());
    const before = await contents(path);
    const failing = { ...next, migrations: [...next.migrations, 'DELETE FROM stored_runs; SELECT nonsense'] };
    expect(() => openDatabase(path, 'write', failing)).toThrow(/nonsense/);
    expect(await contents(path)).toEqual(before);
    expect(query('SELECT thread FROM threads', { db: path }).rows).toEqual([[0]]);
  });
});

describe('writers', () => {
  // Each run has 300 kB of stacks of its own, so that a transaction spans many pages.
  const script = `const { ResultStore } = await import(${built('results/store/store.js')});
    const { readFileSync, writeSync } = await import('node:fs');
    const [, db, sample, name, count] = process.argv;
    const { machine, run, counts } = JSON.parse(readFileSync(sample, 'utf8'));
    writeSync(1, 'ready\\n');
    await new Promise((go) => process.stdin.once('data', go).on('end', go));
    const store = new ResultStore(db);
    for (let index = 0; index < Number(count); index++) {
      const trace = name + index;
      const sites = Array.from({ length: 30 }, (_, at) => ({ site: at + 'x'.repeat(1e4), stallNs: { fence: at } }));
      const entry = { trace, machine, run: { ...run, detail: { ...run.detail, sites } } };
      store.save({ hash: trace, name: trace, info: {}, counts }, [entry]);
      writeSync(1, trace + '\\n');
    }`;

  async function writer(db, name, count) {
    if (!existsSync(file('sample.json'))) {
      await storeRuns(file('sample.db'), program());
      writeFileSync(file('sample.json'), JSON.stringify((await contents(file('sample.db')))[0]));
    }
    const args = ['--input-type=module', '-e', script, db, file('sample.json'), name, `${count}`];
    const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    await once(child.stdout, 'data');
    let printed = '';
    child.stdout.on('data', (chunk) => {
      printed += chunk;
    });
    return { child, ended: once(child, 'close'), acknowledged: () => printed.split('\n').slice(0, -1) };
  }

  test('can create and fill one database at once', async () => {
    const db = file('shared.db');
    const writers = [];
    for (const name of 'abc') writers.push(await writer(db, name, 15));
    for (const { child } of writers) child.stdin.end();
    for (const { ended } of writers) expect(await ended).toEqual([0, null]);
    const names = writers.flatMap(({ acknowledged }) => acknowledged());
    expect(names).toHaveLength(45);
    expect((await contents(db)).map(({ trace }) => trace).sort()).toEqual(names.sort());
  });

  test('keep their lock when their process opens the database again', async () => {
    const db = file('locked.db');
    await storeRuns(db, program());
    const holder = openDatabase(db, 'write').exec('BEGIN IMMEDIATE');
    new ResultStore(db, 'read').close();
    const intruder = "new (require('better-sqlite3'))(process.argv[1], { timeout: 0 }).exec('BEGIN IMMEDIATE')";
    expect(spawnSync(process.execPath, ['-e', intruder, db], { encoding: 'utf8' }).stderr).toContain('SQLITE_BUSY');
    holder.close();
  });

  test('can be killed in mid-transaction: what was acknowledged is there, and every run is whole', async () => {
    const db = file('killed.db');
    const random = new Random(1);
    const names = [];
    let interrupted = 0;
    for (let round = 0; round < 60 && (round < 6 || interrupted < 3); round++) {
      const { child, ended, acknowledged } = await writer(db, `${round}-`, 200);
      child.stdin.end();
      while (!existsSync(`${db}-journal`) && child.exitCode === null) await sleep(0);
      await sleep(round === 0 ? 0 : random.below(20));
      child.kill('SIGKILL');
      await ended;
      if (existsSync(`${db}-journal`)) interrupted++;
      names.push(...acknowledged());
      const stored = await contents(db);
      expect(stored.map(({ trace }) => trace)).toEqual(expect.arrayContaining(names));
      expect(stored.filter(({ run }) => run.detail.sites.filter(({ site }) => site).length !== 30)).toEqual([]);
      expect(query('SELECT count(*) FROM traces', { db }).rows).toEqual([[stored.length]]);
      expect(query('SELECT * FROM pragma_integrity_check', { db }).rows).toEqual([['ok']]);
    }
    expect(interrupted).toBeGreaterThanOrEqual(3);
  });
});
