import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { parsePlan, readPlan } from '../../src/jobs/sweep/plan.js';
import { sweep } from '../../src/jobs/sweep/sweep.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { merge } from '../../src/results/merge.js';
import { query } from '../../src/results/query.js';
import { packagePath } from '../../src/support/package.js';
import { contents, program, saved } from '../results/helpers.js';
import { CLI, pmscope, scratch } from '../support/harness.js';
import { until } from './cluster.js';
import { GATED } from './workloads.js';

const file = scratch();
await saved(file('a.arrow'));
await saved(file('b.arrow'), { calls: 3 });
writeFileSync(file('gated.mjs'), GATED);
const plan = (content) => parsePlan(content, file());
const grid = { traces: ['a.arrow', 'b.arrow'], machines: ['optane-100', 'dram'], settings: { 'pm.dimms': [1, 2] } };
const statuses = ({ points }) => points.map(({ status }) => status[0]).join('');

const progress = [];
const first = await sweep(plan(grid), { db: file('grid.db'), jobs: 2, onProgress: (...done) => progress.push(done) });
const whole = await contents(file('grid.db'));

test('each point is what a replay of its own gives', async () => {
  expect(first).toMatchObject({ total: 8, replayed: 8, skipped: 0, failed: 0 });
  expect(whole).toHaveLength(8);
  for (const { trace, machine, settings, run } of whole) {
    const alone = await loadMachine(machine.name.split('[')[0], settings);
    expect(run).toEqual(await replay(program({ name: trace, calls: trace === 'a.arrow' ? 10 : 3 }), alone));
  }
  const events = whole.reduce((sum, run) => sum + run.events, 0);
  expect(progress.at(-1)).toEqual([events, events]);
});

test('a rerun replays only what has a new trace, machine or model version', async () => {
  const db = file('rerun.db');
  await merge([file('grid.db')], { db });
  await saved(file('c.arrow'), { calls: 3 });
  const before = readFileSync(db);
  expect(statuses(await sweep(plan(grid), { db, jobs: 1 }))).toBe('ssssssss');
  const wider = plan({ traces: ['a.arrow', 'c.arrow'], settings: { 'pm.dimms': [1, 3] } });
  expect(statuses(await sweep(wider, { db, jobs: 1, dryRun: true }))).toBe('spsp');
  expect(readFileSync(db).equals(before)).toBe(true);

  const outdate =
    'UPDATE stored_results SET model_version = 0 WHERE trace_id = (SELECT id FROM stored_traces WHERE name = ?)';
  const connection = new Database(db);
  connection.prepare(outdate).run('a.arrow');
  connection.close();
  expect(statuses(await sweep(wider, { db, jobs: 1 }))).toBe('rrsr');
  expect(query("SELECT count(*) FROM runs WHERE trace = 'c.arrow'", { db }).rows).toEqual([[2]]);
});

test('shards merge into the whole, and take results from other databases', async () => {
  const shards = [1, 2].map((index) => file(`shard-${index}.db`));
  const options = (index) => ({ db: shards[index - 1], jobs: 1, shard: { index, count: 2 } });
  expect(statuses(await sweep(plan(grid), options(1)))).toBe('rrrr');
  expect(statuses(await sweep(plan(grid), { ...options(2), reuse: [file('grid.db')] }))).toBe('ssss');
  await merge(shards, { db: file('joined.db') });
  expect(await contents(file('joined.db'))).toEqual(whole);
});

test('a missing or damaged trace, an impossible machine, a throw or a dead worker fails only its own points', async () => {
  const damaged = readFileSync(file('a.arrow'));
  writeFileSync(file('damaged.arrow'), damaged.fill(0xff, damaged.length >> 1, (damaged.length >> 1) + 16));
  const content = {
    traces: ['none.arrow', 'damaged.arrow', 'a.arrow'],
    workloads: { name: 'gated.mjs', params: { broken: ['throws', 'dies', 'no'] } },
    settings: { 'pm.dimms': [0, 1] },
  };
  writeFileSync(file('faults.json'), JSON.stringify(content));
  const db = file('faults.db');
  const { status, stderr, json } = pmscope(['sweep', file('faults.json'), '--db', db, '--json', '-j', '1']);
  expect([status, statuses(json())]).toEqual([1, 'fffffrfffffr']);
  for (const cause of ['pm.dimms', 'none.arrow: no such file', 'is damaged', 'it broke', 'code: 7']) {
    expect(stderr).toContain(cause);
  }
  expect(query('SELECT trace, flushes FROM traces ORDER BY 1', { db }).rows).toEqual([
    ['a.arrow', 30],
    ['gated.mjs[broken=no]', 4],
  ]);
  expect(query('SELECT parameter, value FROM parameters', { db }).rows).toEqual([['broken', 'no']]);
});

test('a trace that changes during the sweep fails, instead of being stored under its old hash', async () => {
  writeFileSync(file('moving.csv'), 'kind,addr\nstore,0x40\n');
  // Failures are reported after the traces have been opened, and before any is replayed.
  const onFailure = () => writeFileSync(file('moving.csv'), 'kind,addr\nstore,0x40\nstore,0x80\n');
  const { points } = await sweep(plan({ traces: ['moving.csv', 'none.csv'] }), { db: file('moving.db'), onFailure });
  expect(points[0].error).toBe('moving.csv changed while the sweep ran');
});

test('a plan of which no point can run is bad input, and makes no database', async () => {
  const typo = sweep(plan({ traces: 'a.arrow', settings: { 'pm.dims': [1, 2] } }), { db: file('typo.db') });
  await expect(typo).rejects.toThrow(/did you mean "dimms"/);
  expect(existsSync(file('typo.db'))).toBe(false);
});

test('Ctrl-C keeps the finished points and leaves no files; the rerun does the rest', async () => {
  const [db, gate, TMPDIR] = [file('stopped.db'), file('gate'), file('tmp')];
  mkdirSync(TMPDIR);
  writeFileSync(gate, '');
  writeFileSync(file('a.arrow.gz'), gzipSync(readFileSync(file('a.arrow'))));
  writeFileSync(
    file('stopped.json'),
    JSON.stringify({ traces: 'a.arrow.gz', workloads: { name: 'gated.mjs', params: { gate } } }),
  );
  const args = [CLI, 'sweep', file('stopped.json'), '--db', db, '-j', '1'];
  const child = spawn(process.execPath, args, { env: { ...process.env, TMPDIR }, stdio: 'ignore' });
  const ended = once(child, 'exit');
  await until('a point is stored', () => existsSync(db) && query('SELECT run FROM runs', { db }).rows.length > 0);
  const whileRunning = readdirSync(TMPDIR, { recursive: true });
  child.kill('SIGINT');
  expect(whileRunning).toEqual([expect.stringMatching(/^pmscope-[\w-]+$/)]);
  expect(await ended).toEqual([null, 'SIGINT']);
  expect(readdirSync(TMPDIR)).toEqual([]);
  rmSync(gate);
  expect(statuses(await sweep(file('stopped.json'), { db, jobs: 1 }))).toBe('sr');
});

test('every point of the example plan can run', async () => {
  const result = await sweep(readPlan(packagePath('examples/plan.yaml')), {
    db: file('none.db'),
    dryRun: true,
    jobs: 1,
  });
  expect(result).toMatchObject({ failed: 0, pending: result.total });
});
