import { z } from 'zod';
import { inUnit, timeUnit } from '../support/numbers.js';
import { parseBytes, parseNanoseconds } from '../support/quantity.js';

export function formatBytes(bytes: number): string {
  const power = [4, 3, 2, 1].find((candidate) => bytes > 0 && bytes % 1024 ** candidate === 0);
  return power ? `${bytes / 1024 ** power}${'KMGT'[power - 1]}iB` : String(bytes);
}

function quantity(parse: (text: string) => number | undefined, limits: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((value) => (typeof value === 'string' ? (parse(value) ?? value) : value), limits);
}

function size(least: number, most: number, error: string): z.ZodType<number> {
  return quantity(parseBytes, z.number({ error }).int().min(least).max(most));
}

function sizeRange(least: number, most: number): string {
  return `from ${formatBytes(least)} to ${formatBytes(most)}${most % 1024 === 0 ? '' : ' bytes'}`;
}

export function bytes(least: number, most: number): z.ZodType<number> {
  return size(least, most, `expected a size ${sizeRange(least, most)}`).meta({ unit: 'bytes' });
}

export function powerOfTwoBytes(least: number, most: number, { orZero = false } = {}): z.ZodType<number> {
  const error = `expected ${orZero ? '0, or ' : ''}a power of two ${sizeRange(least, most)}`;
  return size(orZero ? 0 : least, most, error)
    .refine((value) => value === 0 || (value >= least && Number.isInteger(Math.log2(value))), error)
    .meta({ unit: 'bytes' });
}

export function nanoseconds(most = 1e9): z.ZodType<number> {
  const error = `expected a time from 0 to ${inUnit(most, timeUnit(most), '')}, such as 300 (ns) or 1.5us`;
  return quantity(parseNanoseconds, z.number({ error }).min(0).max(most)).meta({ unit: 'ns' });
}
