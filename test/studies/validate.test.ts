import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { isScored } from '../../src/studies/validate/measurement.js';
import { readMeasurements } from '../../src/studies/validate/table.js';
import { validate } from '../../src/studies/validate/validate.js';
import { pmscope, scratch } from '../support/harness.js';

const file = scratch();
const HEADER = 'id,machine,experiment,op,pattern,access_bytes,threads,working_set_bytes,fence,extra,metric,value,unit';
function table(...rows) {
  writeFileSync(file('table.csv'), [HEADER, ...rows].join('\n'));
  return file('table.csv');
}
const predictions = async (...rows) =>
  (await validate(readMeasurements(table(...rows)))).points.map(({ predicted }) => predicted);

test('the error on the quick rows stays within the target', async () => {
  // Plain stores and huge blocks must first fill the caches, which takes seconds a row.
  const quick = readMeasurements().filter(
    (row) => isScored(row) && !/(^| )store$/.test(row.op) && row.accessBytes < 2 ** 20,
  );
  const { overall, experiments } = await validate(quick.filter((_, index) => index % 2 === 0));
  expect(overall.points).toBeGreaterThan(100);
  expect(overall.medianError).toBeLessThan(0.06);
  expect(overall.meanError).toBeLessThan(0.09);
  expect(experiments.filter(({ meanError }) => meanError > 0.3)).toEqual([]);
});

test('a row with no value is predicted, and not scored', () => {
  const { points, overall } = pmscope([
    'validate',
    table('a,ucsd-1,bw_size,ntstore,rand,192,3,,none,,bandwidth,,GB/s'),
    '--json',
    '-o',
    file('r.html'),
  ]).json();
  expect(points).toMatchObject([{ id: 'a', measured: null, unit: 'GB/s', scored: false }]);
  expect(points[0].predicted).toSatisfy((value) => value > 0.5 && value < 2.4);
  expect(overall).toBeNull();
  expect(readFileSync(file('r.html'), 'utf8')).toContain('bw_size: bandwidth');
});

test('units and metrics agree with each other', async () => {
  const row = (metric, unit) => `,dram,mine,ntstore,seq,256,1,,sfence,,${metric},,${unit}`;
  const [gb, mib, ns, us, perLine] = await predictions(
    row('bandwidth', 'GB/s'),
    row('bandwidth', 'MiB/s'),
    row('time_per_op', 'ns'),
    row('latency_median', 'us'),
    row('time_per_line', 'ns'),
  );
  expect([(mib * 2 ** 20) / 1e9 / gb, (ns * gb) / 256, (1000 * us) / ns, (4 * perLine) / ns]).toEqual(
    Array(4).fill(expect.closeTo(1, 2)),
  );
});

test('each further read of a chain waits for the one before, and offsets may be negative', async () => {
  const chain = (steps) => `,hpi-g1-6,pb_chain,load,rand,64,1,10737418240,,chain=${steps},time_per_op,,ns`;
  const [two, four, written] = await predictions(
    chain('r_64 r_64'),
    chain('r_64 r_64 r_64 r_64'),
    chain('r_64 r_64 w_64_cache_-128'),
  );
  expect((four - two) / 2).toBeGreaterThan(350);
  expect(written).toBeGreaterThanOrEqual(two);
});

describe('bad tables', () => {
  test.for([
    ['a,dram,x,lod,seq,64,1,,,,bandwidth,1,GB/s', 'row a: unknown op "lod"; did you mean "load"?'],
    ['a,dram,x,load,seq,64,1,,,,bandwidth,1,ns', 'bandwidth cannot be in "ns"'],
    ['a,dram,x,load,seq,64,1,,,,speed,1,ns', 'unknown metric'],
    ['a,dram,x,load,seq,64,0,,,,bandwidth,1,GB/s', 'line 2: threads must be'],
    ['a,dram,x,load,seq,64,1,,lfence,,bandwidth,1,GB/s', 'fence must start'],
    ['a,dram,x,load,seq,64,1,,,prefetch=no,bandwidth,1,GB/s', 'prefetch=no'],
    ['a,dram,pb_chain,load,seq,64,1,,,chain=r_64 w_64,time_per_op,1,ns', '"w_64" is no step'],
    ['a,ucsd-7,x,load,seq,64,1,,,,bandwidth,1,GB/s', 'unknown machine'],
  ])('%s', async ([row, message]) => {
    await expect(async () => predictions(row)).rejects.toThrow(message);
  });

  test('a misspelt column is not taken for a missing one', () => {
    writeFileSync(file('typo.csv'), 'op,metric,unit,thread\nload,bandwidth,GB/s,4\n');
    expect(() => readMeasurements(file('typo.csv'))).toThrow('did you mean "threads"');
  });
});

test('calibrate recovers the constants of the machine that made the measurements', async () => {
  const rows = [
    ...[64, 256, 1024].map((bytes) => `,,fence_interval,ntstore,seq,${bytes},1,,sfence,,time_per_op,VALUE,ns`),
    ...[256, 4096].map((bytes) => `,,chase_read,load,chase,64,1,${bytes},mfence,,time_per_line,VALUE,ns`),
  ];
  const overrides = { 'pm.readNs': 210, 'nonTemporal.latencyNs': 160 };
  const { points } = await validate(readMeasurements(table(...rows.map((row) => row.replace('VALUE', '')))), {
    machine: 'optane-100',
    overrides,
  });
  const measured = table(...rows.map((row, index) => row.replace('VALUE', points[index].predicted.toFixed(4))));
  const free = Object.keys(overrides).flatMap((path) => ['--fit', path]);
  const { before, after } = pmscope([
    'calibrate',
    measured,
    '-m',
    'optane-100',
    ...free,
    '-o',
    file('mine.yaml'),
    '--json',
  ]).json();
  expect(before.meanError).toBeGreaterThan(0.15);
  expect(after.meanError).toBeLessThan(0.01);
  const mine = await loadMachine(file('mine.yaml'));
  expect([mine.pm.readNs, mine.nonTemporal.latencyNs]).toEqual([expect.closeTo(210, -1), expect.closeTo(160, -1)]);
  expect(pmscope(['calibrate', measured, '-o', measured]).stderr).toContain('also an input');
});
