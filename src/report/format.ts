import { nounFor } from '../support/plural.js';

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });

/** Large numbers in full, others to three significant digits. */
export function number(value: number): string {
  return (Math.abs(value) >= 100 ? WHOLE : SIGNIFICANT).format(value);
}

export function counted(count: number, noun: string): string {
  return `${number(count)} ${nounFor(count, noun)}`;
}

export function percent(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  const roundsToAll = share > 0.99 && share < 1;
  return `${share < 0.1 || roundsToAll ? Math.min(99.9, Math.round(share * 1000) / 10) : Math.round(share * 100)}%`;
}

export interface Unit {
  name: string;
  size: number;
}

function unitFor(value: number, names: readonly string[], step: number): Unit {
  const power = names.findLastIndex((_, index) => index === 0 || Math.abs(value) >= step ** index);
  return { name: names[power], size: step ** power };
}

export function timeUnit(ns: number): Unit {
  return unitFor(ns, ['ns', 'µs', 'ms', 's'], 1000);
}

export function byteUnit(count: number): Unit {
  return unitFor(count, ['B', 'KiB', 'MiB', 'GiB', 'TiB'], 1024);
}

function inUnit(value: number, { name, size }: Unit): string {
  return `${number(value / size)}\u00a0${name}`;
}

export function duration(ns: number): string {
  return inUnit(ns, timeUnit(ns));
}

export function bytes(count: number): string {
  return inUnit(count, byteUnit(count));
}

export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.!?]$/.test(text) ? '' : '.'}`;
}

/** Spells out the characters that XML forbids or that reorder text, and cuts the middle out of what is too long. */
export function readable(text: string, most = 200): string {
  const cut = text.length > most ? `${text.slice(0, most / 2)}…${text.slice(1 - most / 2)}` : text;
  return cut.replace(
    /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (odd) => `\\x${odd.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Readable names that all differ, since a chart would add up rows of one name. */
export function distinct(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    // Vega groups rows in plain objects, where a name such as `constructor` is already a key.
    const plain = readable(name) + (name in Object.prototype ? '\u00a0' : '');
    let unique = plain;
    for (let copy = 2; taken.has(unique); copy++) unique = `${plain} (${copy})`;
    taken.add(unique);
    return unique;
  });
}
