import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { openTrace } from '../../src/formats/open.js';
import { packagePath } from '../../src/support/package.js';
import { eventsOf } from '../../src/trace/events.js';
import { allEvents, needs, scratch } from '../support/harness.js';
import { btreeInserts, buildExampleMaps, EXAMPLE_MAPS, PMDK_EXAMPLES } from '../support/pmdk-examples.js';
import { buildReference, FORCED, needsRecorder, rebuildFile, recorded, timeOnOptane } from './helpers.js';

const at = scratch();
needsRecorder();
needs('libpmemobj-dev', `test -d ${PMDK_EXAMPLES}/map`);

const STEPCOUNT_NAMES = { ntstore: 'movnt', rmw: 'locked' };
const COMPARED = ['clflush', 'clflushopt', 'clwb', 'sfence', 'mfence', 'movnt', 'locked'];

/** Each operation's counts in stepcount's terms, with its instructions as `steps`. */
async function windowsOf(trace) {
  const windows = [];
  let open = null;
  for await (const { kind, gap } of eventsOf(trace)) {
    const name = STEPCOUNT_NAMES[kind] ?? kind;
    if (open) open.steps += gap + Number(['load', 'store', 'lfence', ...COMPARED].includes(name));
    if (open && COMPARED.includes(name)) open[name]++;
    if (kind === 'end') open = null;
    if (kind !== 'begin') continue;
    open = Object.fromEntries([...COMPARED, 'steps'].map((key) => [key, 0]));
    windows.push(open);
  }
  return windows;
}

/** Runs a program under stepcount and under the recorder. */
async function bothWays(program, args, options = {}) {
  const command = [program, at('pool'), ...args];
  rmSync(at('pool'), { force: true });
  const { stdout } = spawnSync(await buildReference('stepcount'), command, { env: FORCED, encoding: 'utf8' });
  const native = JSON.parse(stdout);
  expect(native.exit).toBe(0);
  rmSync(at('pool'), { force: true });
  const recording = await recorded(command, at('t.arrow'), options);
  return { ...recording, native: native.windows, ours: await windowsOf(recording.trace) };
}

const syncs = (windows) => windows.map(({ steps: _, ...rest }) => rest);

describe('counts equal native single-stepping', () => {
  needs('a CPU with clwb and AVX', 'grep -qw clwb /proc/cpuinfo && grep -qw avx /proc/cpuinfo');

  test.each([true, false])('tx_pair, annotations %s', async (annotations) => {
    const program = await buildReference('tx_pair', '-lpmemobj');
    const { native, ours, trace } = await bothWays(program, ['1'], { annotations });
    expect(syncs(ours.slice(1))).toEqual(syncs(native));
    expect(native[0]).toMatchObject({ clwb: 2, sfence: 5, movnt: 4, locked: 2 });
    const kinds = new Set((await allEvents(trace)).map(({ kind }) => kind));
    for (const kind of ['txbegin', 'txadd', 'txend', 'volatile']) expect(kinds.has(kind)).toBe(annotations);
    expect(trace.info.provenance.annotations).toBe(annotations ? 'answered' : 'not answered');
  });

  test('pmem_sizes', async () => {
    const { native, ours } = await bothWays(await buildReference('pmem_sizes', '-lpmem'), []);
    expect(native).toHaveLength(16);
    expect(syncs(ours)).toEqual(syncs(native));
  });

  test('inline_modes, with every address and instruction', async () => {
    const { native, ours, trace } = await bothWays(await buildReference('inline_modes'), []);
    expect(native).toHaveLength(5);
    expect(syncs(ours)).toEqual(syncs(native));
    // A native window also holds the same few instructions of raise(); the first has lazy binding too.
    expect(new Set(native.slice(1).map(({ steps }, index) => steps - ours[index + 1].steps)).size).toBe(1);
    const events = await allEvents(trace);
    const base = events.find(({ kind }) => kind === 'region').addr;
    for (const flush of ['clflush', 'clflushopt', 'clwb']) {
      const offsets = events.filter(({ kind }) => kind === flush).map(({ addr }) => Number(addr - base));
      expect(offsets).toEqual(Array.from({ length: 12 }, (_, k) => 65 * (k + 1)));
    }
  });

  test("Debian's example maps, whose pool the stores rebuild", async () => {
    const { native, ours, trace } = await bothWays(await buildExampleMaps(), ['30', '1', ...EXAMPLE_MAPS]);
    expect(native.filter(({ clwb }) => clwb > 0)).toHaveLength(8);
    expect(syncs(ours)).toEqual(syncs(native));
    const pool = readFileSync(at('pool'));
    expect((await rebuildFile(trace, 'pool', pool.length)).equals(pool)).toBe(true);
  });
});

test('a long B-tree recording takes at most 12 bytes an event, and names lines of the tree', async () => {
  const { command, op } = await btreeInserts(at('btree.pool'), 8000);
  const { traces, counts, warnings } = await recorded(command, at('btree.arrow'), { ops: [op] });
  expect(traces[0].events).toBeGreaterThan(2 ** 21);
  expect(traces[0].bytes / traces[0].events).toBeLessThanOrEqual(12);
  expect(counts.operations).toMatchObject([{ name: 'btree_map_insert', calls: 8000 }]);
  expect(counts.operations[0].sites[0].site).toMatch(/^btree_map_insert \(btree_map\.c:\d+\)$/);
  expect(warnings).toEqual([]);
});

test('the documented command records the demo trace again', async () => {
  expect(spawnSync(packagePath('examples/ledger/record.sh'), [at('demo.arrow')]).status).toBe(0);
  const flushesAt = async (path) => {
    const { operations } = await count(await openTrace(path));
    const { sites } = operations.find(({ name }) => name === 'ledger_transfer');
    return [operations.map(({ name, calls }) => [name, calls]), sites.map(({ site, totals }) => [site, totals.clwb])];
  };
  expect(await flushesAt(at('demo.arrow'))).toEqual(await flushesAt(packagePath('traces/demo.arrow')));
});

test('says when PMDK fell back to msync', async () => {
  const pair = [await buildReference('tx_pair', '-lpmemobj'), at('pair'), '3'];
  const { warnings, op } = await recorded(pair, at('t.arrow'), { env: { PMEM_IS_PMEM_FORCE: '0' } });
  expect(warnings).toEqual([expect.stringMatching(/fell back to msync.*PMEM_IS_PMEM_FORCE=1/)]);
  expect(op('op_increment').min.msync).toBeGreaterThan(0);
});

describe('fio', () => {
  needs('fio', 'fio --enghelp | grep -q libpmem');

  test('the libpmem engine records in its forked job, and replays', async () => {
    const job = '--name=job --ioengine=libpmem --rw=randwrite --bs=4k --size=1m --direct=1 --sync=1'.split(' ');
    const command = ['fio', ...job, `--filename=${at('fio.pool')}`];
    const { trace, counts } = await recorded(command, at('fio.arrow'), { ops: [], pm: ['fio.pool'] });
    expect(counts.totals.ntstore).toBe(2 ** 20 / 32);
    expect(counts.totals.sfence).toBeGreaterThanOrEqual(256);
    expect((await rebuildFile(trace, 'fio.pool', 2 ** 20)).equals(readFileSync(at('fio.pool')))).toBe(true);
    expect((await timeOnOptane(trace)).run.pm.receivedBytes).toBe(2 ** 20);
  });
});
