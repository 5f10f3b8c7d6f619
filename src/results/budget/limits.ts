import { parseBytes, parseNanoseconds } from '../../support/quantity.js';
import type { Unit } from '../metrics.js';

/** The most that a value may be: `amount`, plus `factor` times the baseline's value if there is a factor. */
export interface Limit {
  amount: number;
  factor?: number;
  /** As it was written. */
  text: string;
}

const plain = (text: string): number | undefined => (/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? +text : undefined);

const AMOUNTS: Record<Unit, { parse(text: string): number | undefined; example: string }> = {
  count: { parse: plain, example: 'a number' },
  ratio: { parse: plain, example: 'a number' },
  ns: { parse: parseNanoseconds, example: 'a time, such as 300ns or 2us' },
  bytes: { parse: parseBytes, example: 'a size, such as 4096 or 32KiB' },
};

export function limitForms(unit: Unit): string {
  return `${AMOUNTS[unit].example}, or "baseline", or "baseline + 5%"`;
}

/** Reads `4`, `2us`, `baseline`, `baseline + 5%` or `baseline - 100ns`. */
export function parseLimit(given: unknown, unit: Unit): Limit | undefined {
  if (typeof given !== 'string' && typeof given !== 'number') return undefined;
  const text = String(given).trim();
  const relative = /^baseline(?:\s*([+-])\s*(\S.*?)\s*(%?))?$/is.exec(text);
  if (relative && !relative[1]) return { amount: 0, factor: 1, text };
  const [, sign, slack, percent] = relative ?? [];
  const amount = percent ? plain(slack) : AMOUNTS[unit].parse(slack ?? text);
  if (amount === undefined || !Number.isFinite(amount)) return undefined;
  if (!relative) return { amount, text };
  const signed = sign === '-' ? -amount : amount;
  return percent ? { amount: 0, factor: 1 + signed / 100, text } : { amount: signed, factor: 1, text };
}
