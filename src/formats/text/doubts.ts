// A file can fit a format's grammar and mean something else. These look at the sampled rows for signs of that.

/** The fields of each sampled record, without its comment. */
export type Rows = readonly (readonly string[])[];

export interface Doubt {
  /** Follows "it fits FORMAT, but". */
  why: string;
  /** A `--columns` mapping for the other reading. */
  columns: string;
  /** The format's own reading is the likelier, so a warning is enough. */
  isSlight?: boolean;
}

/** Among this many different hexadecimal numbers, one would have a letter. */
const MANY_NUMBERS = 64;
/** A count of cycles passes this at once, and the number of a core does not. */
export const MOST_CORES = 1024;
const PAGE_BYTES = 4096;

export function fieldsOf(line: string): string[] {
  return line.split('#')[0].match(/[^\s;]+/g) ?? [];
}

export function column(rows: Rows, index: number): string[] {
  return rows.flatMap((row) => row[index] ?? []);
}

/** 1, 2, 4 and so on, up to a page. */
export function isUsualSize(bytes: number): boolean {
  return bytes >= 1 && bytes <= PAGE_BYTES && Number.isInteger(Math.log2(bytes));
}

/** The largest power of two that divides them all. */
function alignment(numbers: readonly string[], prefix: string): bigint {
  const bits = numbers.reduce((all, digits) => all | BigInt(prefix + digits), 0n);
  return bits & -bits;
}

/**
 * Which base a column of addresses is in. `0x`, a letter or a leading zero proves hexadecimal. Without them, the
 * likelier base is the one in which the addresses are better aligned.
 */
export function baseOf(addresses: readonly string[]): 'hex' | 'likely-hex' | 'likely-decimal' | 'unknown' {
  if (addresses.some((text) => !/^(?:0|[1-9]\d*)$/.test(text)) || addresses.every((text) => text.length < 2))
    return 'hex';
  const [asHex, asDecimal] = [alignment(addresses, '0x'), alignment(addresses, '')];
  if (asHex > asDecimal) return 'likely-hex';
  return asHex < asDecimal || new Set(addresses).size >= MANY_NUMBERS ? 'likely-decimal' : 'unknown';
}

/** For a format whose addresses are hexadecimal even without `0x`. `columns` reads them as decimal. */
export function baseDoubt(addresses: readonly string[], columns: string): Doubt | undefined {
  const base = baseOf(addresses);
  if (base === 'hex') return undefined;
  const why = 'its addresses have no 0x and no letter, so they may be decimal, not hexadecimal';
  return { why, columns, isSlight: base === 'likely-hex' };
}

/** The share of the numbers that are above the one before. */
export function risingShare(numbers: readonly number[]): number {
  const rises = numbers.filter((number, at) => at > 0 && number > numbers[at - 1]).length;
  return numbers.length < 2 ? 1 : rises / (numbers.length - 1);
}

/** Time may step back a little, where the requests of several cores were merged. */
export function runsBackwards(cycles: readonly number[]): boolean {
  return cycles.length > 1 && risingShare(cycles.map((cycle) => -cycle)) > 0.25;
}

/** The doubt that stops a reading comes before one that only warns. */
export function gravest(...doubts: (Doubt | undefined | false)[]): Doubt | undefined {
  const raised = doubts.filter((doubt) => typeof doubt === 'object');
  return raised.find(({ isSlight }) => !isSlight) ?? raised[0];
}

/** Requests below a cache seldom ask for other bytes of the line that they have just asked for. */
export function levelDoubt(addresses: readonly string[], columns: string): Doubt | undefined {
  const valid = addresses.filter((text) => /^(?:0x)?[0-9a-f]+$/i.test(text));
  const bytes = valid.map((text) => BigInt(`0x${text.replace(/^0x/i, '')}`));
  const repeats = bytes.filter(
    (address, at) => at > 0 && address !== bytes[at - 1] && address >> 6n === bytes[at - 1] >> 6n,
  );
  if (10 * repeats.length <= bytes.length) return undefined;
  return { why: "its addresses step within a line, as a CPU's do before any cache", columns, isSlight: true };
}
