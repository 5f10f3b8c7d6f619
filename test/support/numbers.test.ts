import { expect, test } from 'vitest';
import { byteUnit, formatApart, formatNumber, inUnit, plainNumber, shortNumber } from '../../src/support/numbers.js';

test.each([
  [0, '0', '0', '0'],
  [1.5, '1.50', '1.5', '1.5'],
  [1000, '1,000', '1,000', '1000'],
  [-1234567.8, '-1,234,568', '-1,234,568', '-1234568'],
  [99.96, '100.0', '100', '100'],
  [0.00012345, '0.000123', '0.000123', '0.000123'],
  [Number.POSITIVE_INFINITY, 'Infinity', 'Infinity', 'Infinity'],
])('%d in a column, a sentence and a data cell', (value, ...expected) => {
  expect([formatNumber(value), shortNumber(value), plainNumber(value)]).toEqual(expected);
});

test('a short number is what Intl makes of three significant digits', () => {
  const intl = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
  for (let value = Math.PI * 1e-9; value < 100; value *= 1.07) expect(shortNumber(value)).toBe(intl.format(value));
});

test('sizes take a unit, and close numbers are told apart', () => {
  expect(inUnit(1536, byteUnit(1536))).toBe('1.5 KiB');
  expect(formatApart(4.0001, 4.0002)).toEqual(['4.0001', '4.0002']);
});
