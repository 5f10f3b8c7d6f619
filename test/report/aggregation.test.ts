import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bandsOf, histogramOf } from '../../src/report/data/bins.js';
import { distinct, duration } from '../../src/report/format.js';
import { flameSpec, flameTree } from '../../src/report/view/flame.js';
import { formatShare } from '../../src/support/numbers.js';

const holds = (arbitrary, predicate) => fc.assert(fc.property(arbitrary, predicate), { seed: 1, numRuns: 150 });
const sum = (values) => values.reduce((total, value) => total + value, 0);

test('a histogram keeps every call, in the bin of its time', () => {
  const bucket = fc.tuple(fc.double({ min: 1, max: 1e9, noNaN: true }), fc.integer({ min: 1, max: 1000 }));
  holds(fc.array(bucket, { minLength: 1, maxLength: 100 }), (given) => {
    const { fromNs, toNs, calls } = histogramOf(given.toSorted(([a], [b]) => a - b));
    const below = (ns) => sum(given.filter(([time]) => time <= ns).map(([, count]) => count));
    calls.forEach((_, bin) => {
      const [edge, counted] = [fromNs * (toNs / fromNs) ** ((bin + 1) / calls.length), sum(calls.slice(0, bin + 1))];
      expect(counted).toBeGreaterThanOrEqual(below(edge * (1 - 1e-9)));
      expect(counted).toBeLessThanOrEqual(below(edge * (1 + 1e-9)));
    });
    expect(sum(calls)).toBe(below(Infinity));
  });
});

test('merged wear bands keep every write', () => {
  holds(fc.array(fc.nat(1000), { maxLength: 600, size: 'max' }), (writes) => {
    const bands = bandsOf(
      writes.map((count, at) => ({ address: `${256 * at}`, bytes: 256, writes: count, mostWrites: 1 })),
    );
    expect(bands.length).toBeLessThanOrEqual(128);
    expect(sum(bands.map((band) => band.writes))).toBe(sum(writes));
  });
});

test('a frame is as wide as the stacks through it, and lies within its caller', () => {
  const stack = fc.tuple(fc.array(fc.nat(2), { minLength: 1, maxLength: 4 }), fc.integer({ min: 1, max: 9 }));
  holds(fc.array(stack, { minLength: 1, maxLength: 12 }), (stacks) => {
    const total = sum(stacks.map(([, value]) => value));
    const rows = flameSpec(flameTree(['a', 'b', 'c'], stacks, total), '', 'n', 'N').data.values;
    for (const { id, from, to } of rows.slice(1)) {
      const through = stacks.filter(([path]) => `.${path.join('.')}`.startsWith(id));
      expect(to - from).toBe(sum(through.map(([, value]) => value)));
      const caller = rows.find((row) => row.id === id.slice(0, -2));
      expect(from >= caller.from && to <= caller.to).toBe(true);
    }
  });
});

test('names that differ only where they are cut stay apart', () => {
  const long = (middle) => `${'a'.repeat(200)}${middle}${'z'.repeat(200)}`;
  expect(new Set(distinct([long(1), long(2), 'x', 'x', 'x (2)'])).size).toBe(5);
});

test('rounding never claims all or nothing', () => {
  expect([0, 0.0001, 0.034, 0.5, 0.9999, 1].map(formatShare)).toEqual([
    '0%',
    'under 0.1%',
    '3.4%',
    '50%',
    '99.9%',
    '100%',
  ]);
  expect([0, 12.345, 1500, 2.5e9].map(duration).join().replaceAll('\u00a0', ' ')).toBe('0 ns,12.3 ns,1.5 µs,2.5 s');
});
