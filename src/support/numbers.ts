import { nounFor } from './plural.js';

/** Every number shown to people keeps three significant digits, and all of its whole part. */
function digitsOf(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || Number.isInteger(value)) return String(value);
  return value.toFixed(size >= 100 ? 0 : Math.min(20, 2 - Math.floor(Math.log10(size))));
}

// toLocaleString would load locale data, which costs more than a small replay.
function grouped(digits: string): string {
  if (digits.length < 4) return digits;
  return digits.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** For a terminal, where trailing zeros keep a column even: 1,234 and 1.50. */
export function formatNumber(value: number): string {
  return grouped(digitsOf(value));
}

/** For text that a program may read back: 1234 and 1.5. */
export function plainNumber(value: number): string {
  return digitsOf(value).replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
}

/** For sentences and pages: 1,234 and 1.5. */
export function shortNumber(value: number): string {
  return grouped(plainNumber(value));
}

/** Two numbers, with more digits where the usual ones would make them look equal. */
export function formatApart(a: number, b: number): [string, string] {
  if (a === b || formatNumber(a) !== formatNumber(b)) return [formatNumber(a), formatNumber(b)];
  return [`${Number(a.toPrecision(10))}`, `${Number(b.toPrecision(10))}`];
}

export function counted(count: number, noun: string): string {
  return `${shortNumber(count)} ${nounFor(count, noun)}`;
}

/** A share of a whole, which is never rounded to none or all of it. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  const roundsToAll = share > 0.99 && share < 1;
  return `${share < 0.1 || roundsToAll ? Math.min(99.9, Math.round(share * 1000) / 10) : Math.round(share * 100)}%`;
}

/** A unit, and how many nanoseconds or bytes make one. */
export interface Scale {
  name: string;
  size: number;
}

function scaleFor(value: number, names: readonly string[], step: number): Scale {
  const power = names.findLastIndex((_, index) => index === 0 || Math.abs(value) >= step ** index);
  return { name: names[power], size: step ** power };
}

export function timeUnit(ns: number): Scale {
  return scaleFor(ns, ['ns', 'µs', 'ms', 's'], 1000);
}

export function byteUnit(count: number): Scale {
  return scaleFor(count, ['B', 'KiB', 'MiB', 'GiB', 'TiB'], 1024);
}

/** `inUnit(1536, byteUnit(1536))` is 1.5 KiB. */
export function inUnit(value: number, { name, size }: Scale, space = ' '): string {
  return `${shortNumber(value / size)}${space}${name}`;
}
