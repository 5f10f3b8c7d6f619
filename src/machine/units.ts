import { z } from 'zod';

const BYTES: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const NANOSECONDS: Record<string, number> = { '': 1, ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };
const QUANTITY = /^\s*(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*(\S*)\s*$/;

function parseQuantity(text: string, scaleOf: (unit: string) => number | undefined): number | undefined {
  const [, amount, unit = ''] = QUANTITY.exec(text.toLowerCase()) ?? [];
  const scale = scaleOf(unit);
  return amount && typeof scale === 'number' ? Number(amount) * scale : undefined;
}

/** `32KiB`, `32KB` and `32k` are all 32,768 bytes, as is usual for memory. */
export function parseBytes(text: string): number | undefined {
  return parseQuantity(text, (unit) => BYTES[unit.replace(/(?<=[kmgt])ib$|b$/, '')]);
}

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
  return quantity((text) => parseQuantity(text, (unit) => NANOSECONDS[unit]), time).meta({ unit: 'ns' });
}
