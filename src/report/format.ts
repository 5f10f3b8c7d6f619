import { byteUnit, inUnit, timeUnit } from '../support/numbers.js';

const NO_BREAK = '\u00a0';

export function duration(ns: number): string {
  return inUnit(ns, timeUnit(ns), NO_BREAK);
}

export function bytes(count: number): string {
  return inUnit(count, byteUnit(count), NO_BREAK);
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
