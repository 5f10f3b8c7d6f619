import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { buildReport } from '../../src/report/build.js';
import { report } from '../../src/report/report.js';
import { reportPage } from '../../src/report/view/page.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { HEAP_NAME } from '../../src/trace/regions.js';
import { scratch } from '../support/harness.js';
import { blockOf, POOL, program } from './program.js';

const path = scratch();
const options = { db: path('runs.db'), machines: ['optane-100'] };
const [INDEX, ARRAY] = [64 << 10, 1 << 20];

/** Reads all of a small index, and a little of a large array. */
function lookups({ flushes }) {
  const index = (line) => POOL + 64 * ((line * 37) % 1024);
  const array = (line) => POOL + INDEX + 4096 * line;
  const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).flat();
  const write = (addr) => [
    { kind: 'store', addr, site: 'put (kv.c:6)' },
    ...(flushes ? [{ kind: 'clflush', addr, site: 'put (kv.c:7)' }] : []),
  ];
  return traceFromEvents([
    { kind: 'region', addr: POOL, size: INDEX + ARRAY, label: `pm:${HEAP_NAME}` },
    { kind: 'alloc', addr: POOL, size: INDEX, site: 'make_index (kv.c:2)' },
    { kind: 'alloc', addr: POOL + INDEX, size: ARRAY, site: 'make_array (kv.c:3)' },
    ...times(1000, (at) => ({ kind: 'load', addr: index(at), dep: 1, site: 'find (kv.c:4)' })),
    ...times(100, (at) => ({ kind: 'load', addr: array(at), dep: 1, site: 'fetch (kv.c:5)' })),
    ...times(10, (at) => [...write(index(at)), ...write(array(at))]),
  ]);
}

test('the objects have their counts, and the curve ends at replays of the placements that it names', async () => {
  mkdirSync(path('src'));
  writeFileSync(path('src/kv.c'), 'code\n'.repeat(9));
  const trace = lookups({ flushes: true });
  const output = { svg: path('charts'), sources: [path('src')] };
  const { data, files } = await report({ ...options, ...output, traces: [trace], dramBudget: 2 * INDEX, fixes: 0 });
  expect(files).toContain(path('charts/time-against-dram.svg'));
  const page = reportPage(data);
  expect(blockOf(page, 'Objects').rows.map((row) => row.toSpliced(1, 1).slice(0, 6))).toEqual([
    ['make_index (kv.c:2)', INDEX, 1, 1000, 10, 10],
    ['make_array (kv.c:3)', ARRAY, 1, 100, 10, 10],
  ]);
  expect(blockOf(page, 'kv.c').lines[1].notes[0].text).toMatch(/^1 allocation, with at most 64.KiB live/);

  const [moved, flags] = blockOf(page, 'What to move to DRAM').items;
  expect(moved).toMatchObject({ title: 'make_index (kv.c:2)', text: expect.stringContaining('a crash would lose it') });
  const [, site] = /^--place '(.*)=dram'$/.exec(flags.code);
  const placed = await replay(trace, await loadMachine('optane-100', { placement: { sites: { [site]: 'dram' } } }));
  const points = blockOf(page, 'Time against DRAM').spec.layer[0].data.values;
  expect(points.map((point) => [point['DRAM (MiB)'], point.advised])).toEqual([
    [0, false],
    [1 / 16, true],
    [17 / 16, false],
  ]);
  expect(points[1]['time (µs)']).toBeCloseTo(placed.timeNs / 1000, 2);
});

test('a program that flushes nothing has the curve unasked, and opens with it', async () => {
  const { summary } = await report({ ...options, traces: [lookups({ flushes: false })] });
  expect(summary.join('\n')).toMatch(/^Moving 2 objects to 1.06.MiB of DRAM takes .* less\. See Objects\.$/m);
});

test('stored runs have objects but no curve, and a budget needs a trace with objects', async () => {
  await buildReport({ ...options, traces: [lookups({ flushes: true })], fixes: 0 });
  const page = reportPage(await buildReport({ db: options.db }));
  expect([blockOf(page, 'Objects').rows.length, blockOf(page, 'Time against DRAM')]).toEqual([2, undefined]);
  await expect(buildReport({ db: options.db, dramBudget: 0 })).rejects.toThrow('--dram-budget needs a trace');
  const bare = traceFromEvents([{ kind: 'store', addr: 0 }]);
  await expect(buildReport({ ...options, traces: [bare], dramBudget: 1 })).rejects.toThrow('nothing can move to DRAM');
  const mappedOnly = await buildReport({ ...options, traces: [program({ calls: 2 })] });
  expect(mappedOnly.traces[0].runs[0].analyses.placement).toBeUndefined();
});
