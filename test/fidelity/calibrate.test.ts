import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { calibrate } from '../../src/fidelity/calibrate/calibrate.js';
import { fitParameters } from '../../src/fidelity/calibrate/fit.js';
import { readMeasurements } from '../../src/fidelity/validate/table.js';
import { scratch } from '../support/harness.js';

const file = scratch();

test('a fit never raises the mean error, whatever the rows', async () => {
  const row = fc.record({ slope: fc.integer({ min: 0, max: 9 }), measured: fc.integer({ min: 5, max: 3000 }) });
  const property = fc.asyncProperty(fc.array(row, { minLength: 2, maxLength: 8 }), async (rows) => {
    const ratios = ([value]) => rows.map(({ slope, measured }) => (20 + slope * value) / measured);
    const error = (values) => ratios(values).reduce((sum, ratio) => sum + Math.abs(ratio - 1), 0);
    const residuals = async (values, chosen) => chosen.map((index) => Math.log(ratios(values)[index]));
    const fitted = await fitParameters([{ start: 50, least: 0, most: 1e4, whole: false }], rows.length, residuals, {
      rounds: 4,
    });
    expect(error(fitted)).toBeLessThanOrEqual(error([50]) + 1e-9);
  });
  await fc.assert(property, { seed: 17, numRuns: 60 });
});

test('rows that stay far off are named, with whether any setting could reach them', async () => {
  const rows = Object.entries({ a: 300, b: 300, odd: 700 }).map(
    ([id, ns]) => `${id},ntstore,seq,sfence,time_per_op,${ns},ns`,
  );
  const table = ['id,op,pattern,fence,metric,value,unit', ...rows, 'read,load,rand,none,time_per_op,9000,ns'];
  writeFileSync(file('mine.csv'), table.join('\n'));
  const { unfitted } = await calibrate(readMeasurements(file('mine.csv')), 'optane-100', {
    free: ['nonTemporal.latencyNs'],
  });
  expect(unfitted).toMatchObject([
    { id: 'odd', alone: true },
    { id: 'read', alone: false },
  ]);
});
