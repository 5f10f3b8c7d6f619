import { expected } from '../bad-record.js';
import { parseBytes, type Word } from '../word.js';
import { type Cells, COLUMN_NAMES, Column } from './cells.js';

/** Text that a spreadsheet would run as a formula, or that trimming would change, is written behind an apostrophe. */
export const NEEDS_APOSTROPHE = /^'*[=+\-@\s]/;
const WIDE_VALUE = /^0x[0-9a-f]{17}/i;
const WANTED = COLUMN_NAMES.map((name) => `${name} as a whole number, decimal or with 0x`);

/** Undoes what spreadsheets and data frames do to whole numbers, where that leaves no doubt. */
function plainDigits(text: string): string {
  // From 2^53 on, a float may have been rounded.
  const whole = /^\+?(\d{1,16})(?:[.,]00?)?$/.exec(text)?.[1];
  if (whole && Number.isSafeInteger(Number(whole))) return whole;
  const isGrouped = /^[1-9]\d{0,2}([,.\s'’])\d{3}(?:\1\d{3})*$/.test(text);
  return isGrouped && !/^\d+(?:\.\d+|,000)$/.test(text) ? text.replace(/\D/g, '') : text.replace(/^'/, '');
}

/** False for an empty cell. */
export function parseCell(text: string, column: Column, radix: 10 | 16, into: Word): boolean {
  if (text === '') return false;
  if (into.parsePlain(text, radix)) return true;
  if (radix === 16) into.parse(text, 16, `${COLUMN_NAMES[column]} in hexadecimal`);
  else if (/^\w+$/.test(text)) into.parse(text, 10, WANTED[column]);
  else if (/^-\d{1,19}$/.test(text) && BigInt(text) >= -(2n ** 63n)) into.setBigInt(BigInt(text));
  else into.parse(plainDigits(text), 10, WANTED[column]);
  return true;
}

/** The bytes of a little-endian value of more than 16 hexadecimal digits. */
export function wideValue(text: string): Uint8Array | undefined {
  if (text.length < 19 || !WIDE_VALUE.test(text)) return undefined;
  if (/[^0-9a-f]/i.test(text.slice(2))) throw expected(WANTED[Column.Value], text);
  return Buffer.from(`${text.length % 2 ? '0' : ''}${text.slice(2)}`, 'hex').reverse();
}

const ESCAPED: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** pandas writes a column of bytes as Python shows them: `b'A\x00'`. */
function pythonBytes(text: string): Buffer | undefined {
  const content = /^b(['"])(.*)\1$/.exec(text)?.[2];
  const character = (found: string, code?: string, letter?: string): string => {
    if (code) return String.fromCharCode(Number.parseInt(code, 16));
    if (!letter) throw expected('bytes as Python shows them', found);
    return ESCAPED[letter] ?? letter;
  };
  if (content === undefined) return undefined;
  return Buffer.from(content.replace(/\\(?:x([0-9a-f]{2})|([nrt\\'"]))?|[^ -~]/gi, character), 'latin1');
}

export class TextCells implements Cells {
  row: readonly string[] = [];

  constructor(
    private readonly positions: readonly number[],
    private readonly hexColumns: readonly Column[] = [],
  ) {}

  text(column: Column): string {
    const text = this.raw(column);
    return text[0] === "'" && NEEDS_APOSTROPHE.test(text) ? text.slice(1) : text;
  }

  number(column: Column, into: Word): boolean {
    return parseCell(this.raw(column), column, this.hexColumns.includes(column) ? 16 : 10, into);
  }

  bytes(): Uint8Array | undefined {
    const data = this.raw(Column.Data);
    const bytes = data ? (pythonBytes(data) ?? parseBytes(data)) : undefined;
    return bytes?.length ? bytes : wideValue(this.raw(Column.Value));
  }

  private raw(column: Column): string {
    const position = this.positions[column];
    return position < 0 || position >= this.row.length ? '' : this.row[position].trim();
  }
}
