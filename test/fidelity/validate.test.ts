import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { calibrate } from '../../src/fidelity/calibrate/calibrate.js';
import { extraWarnings } from '../../src/fidelity/validate/experiments.js';
import { isScored } from '../../src/fidelity/validate/measurement.js';
import { countFitted, otherLabsMachine, publicMachine } from '../../src/fidelity/validate/presets.js';
import { readMeasurements } from '../../src/fidelity/validate/table.js';
import { validate } from '../../src/fidelity/validate/validate.js';
import { describeMachine } from '../../src/machine/describe.js';
import { loadMachine } from '../../src/machine/load.js';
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

describe('threads beside, and mixes', () => {
  const row = (machine, op, threads, extra) => `,${machine},x,${op},seq,256,${threads},,,${extra},bandwidth,,GB/s`;

  test("the value is that of the row's own threads, however slow or fast the others are", async () => {
    const [all, quarter, alone, besideSlow] = await predictions(
      row('turin-1', 'load', 8, ''),
      row('turin-1', 'load', 2, 'beside=6 load seq 256'),
      row('dram', 'load', 1, ''),
      row('dram', 'load', 1, 'beside=20 ntstore same 64 mfence'),
    );
    expect(quarter / all).toBeCloseTo(1 / 4, 1);
    expect(besideSlow / alone).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.02);
  });

  test('a mix has the bandwidth of its reads and writes together', async () => {
    const link = (await loadMachine('cxl')).pm.link;
    const mixes = ['', 'mix=R', 'mix=W', 'mix=R:W (1:1)', 'mix=1:1'];
    const [plain, reads, writes, both, short] = await predictions(...mixes.map((mix) => row('cxl', 'load', 8, mix)));
    expect([reads, short]).toEqual([plain, both]);
    expect(writes / (64 / link.writeNs)).toBeCloseTo(1, 1);
    expect(both / (128 / (link.writeNs + link.requestNs))).toBeCloseTo(1, 1);
  });

  test('calibrate fits a link to readers beside writers', async () => {
    const writers = row('cxl', 'ntstore', 4, 'beside=4 load seq 256');
    const { points } = await validate(readMeasurements(table(writers)), { overrides: { 'pm.link.requestNs': 1.2 } });
    const measured = readMeasurements(table(writers.replace(',,GB/s', `,${points[0].predicted.toFixed(4)},GB/s`)));
    const { before, after } = await calibrate(measured, 'cxl', { free: ['pm.link.requestNs'], rounds: 2 });
    expect(after.meanError).toBeLessThan(before.meanError / 2);
  });
});

describe('what extra cannot use', () => {
  const row = (extra, experiment = 'x') => `a,dram,${experiment},load,seq,64,1,,,${extra},bandwidth,1,GB/s`;

  test.for([
    ['besides=4 load seq 256', 'did you mean "beside"'],
    ['hugepages=on', 'hugepages= is no setting'],
    ['numa: remote', 'write numa=VALUE'],
    ['mix=1:1', 'no effect on the loop of chase_read', 'chase_read'],
  ])('%s is a warning', ([extra, message, experiment]) => {
    expect(extraWarnings(readMeasurements(table(row(extra, experiment))))).toEqual([expect.stringContaining(message)]);
  });

  test('notes and the bundled rows get none', () => {
    expect(extraWarnings([...readMeasurements(table(row('note=a; median of 3'))), ...readMeasurements()])).toEqual([]);
  });

  test('both commands print it', () => {
    const path = table(row('hugepages=on'));
    expect(pmscope(['validate', path]).stderr).toContain('row a: hugepages=');
    expect(pmscope(['calibrate', path, '--fit', 'pm.readNs', '--rounds', '1']).stderr).toContain('row a: hugepages=');
  });
});

describe('presets that know less of a lab', () => {
  const fenced = (machine) => `,${machine},x,ntstore,seq,64,1,,sfence,,time_per_op,100,ns`;
  const predictedOn = async (presets, machine) =>
    (await validate(readMeasurements(table(fenced(machine))), { presets })).points[0].predicted;

  test('the public one has only its DIMM count', async () => {
    const { name: _, ...expected } = await loadMachine('optane-100', { 'pm.dimms': 1 });
    expect(await publicMachine('hpi-g1-1')).toMatchObject(expected);
    expect(await predictedOn('public', 'r3-g1')).toBeGreaterThan(1.3 * (await predictedOn('own', 'r3-g1')));
  });

  test("a lab that is left out gets the other labs' constants", async () => {
    expect((await otherLabsMachine('r3-g2')).flush).toEqual((await loadMachine('hpi-g2')).flush);
    const rows = readMeasurements(table(fenced('r3-g2'), fenced('r3-g3')));
    expect(await validate(rows, { presets: 'other-labs' })).toMatchObject({
      points: [{ machine: 'r3-g2' }],
      warnings: [expect.stringContaining('no other lab measured the hardware of r3-g3')],
    });
  });

  test('a constant counts once, however many machines inherit or copy it', () => {
    const fittedIn = (name) => describeMachine(name).settings.filter(({ origin }) => origin === 'fitted').length;
    expect(countFitted(['dram', 'optane-100', 'ucsd-1'], false)).toBe(fittedIn('optane-100'));
    expect(countFitted(['turin-2', 'turin-2-may'], true)).toBe(countFitted(['cxl'], true) + 1);
  });
});

describe('bad tables', () => {
  test.for([
    ['a,dram,x,lod,seq,64,1,,,,bandwidth,1,GB/s', 'row a: unknown op "lod"; did you mean "load"?'],
    ['a,dram,x,load,seq,64,1,,,,bandwidth,1,ns', 'bandwidth cannot be in "ns"'],
    ['a,dram,x,load,seq,64,1,,,,speed,1,ns', 'unknown metric'],
    ['a,dram,x,load,seq,64,0,,,,bandwidth,1,GB/s', 'line 2: threads must be'],
    ['a,dram,x,load,seq,64,1,,lfence,,bandwidth,1,GB/s', 'fence must start'],
    ['a,dram,x,load,seq,64,1,,,prefetch=no,bandwidth,1,GB/s', 'prefetch=no'],
    ['a,dram,x,load,seq,64,1,,,beside=4 writers,bandwidth,1,GB/s', 'it takes THREADS OP'],
    ['a,dram,x,load,seq,64,1,,,mix=0:0,bandwidth,1,GB/s', 'mix=0:0'],
    ['a,dram,x,load,seq,64,1,,,numa=local;numa=remote,bandwidth,1,GB/s', 'numa two values'],
    ['a,dram,x,clfush then load,seq,64,1,,,,bandwidth,1,GB/s', 'did you mean "clflush"'],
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
