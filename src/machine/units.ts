import { z } from 'zod';
import { parseBytes, parseNanoseconds } from '../support/quantity.js';

export function formatBytes(bytes: number): string {
  const power = [4, 3, 2, 1].find((candidate) => bytes > 0 && bytes % 1024 ** candidate === 0);
  return power ? `${bytes / 1024 ** power}${'KMGT'[power - 1]}iB` : String(bytes);
}

function quantity(parse: (text: string) => number | undefined, limits: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((value) => (typeof value === 'string' ? (parse(value) ?? value) : value), limits);
}

export function bytes(least: number, most: number): z.ZodType<number> {
  const size = z.number({ error: 'expected a size, such as 4096 or 32KiB' }).int().min(least).max(most);
  return quantity(parseBytes, size).meta({ unit: 'bytes' });
}

export function powerOfTwoBytes(least: number, most: number): z.ZodType<number> {
  return bytes(least, most)
    .refine((value) => Number.isInteger(Math.log2(value)), 'must be a power of two')
    .meta({ unit: 'bytes' });
}

export function nanoseconds(most = 1e9): z.ZodType<number> {
  const time = z.number({ error: 'expected a time, such as 300 (ns) or 1.5us' }).min(0).max(most);
  return quantity(parseNanoseconds, time).meta({ unit: 'ns' });
}
