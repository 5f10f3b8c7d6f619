import type { Cell } from '../support/csv.js';
import { counted, formatNumber } from '../support/numbers.js';
import { printable } from './messages.js';

export interface Table {
  title?: string;
  columns: string[];
  rows: Cell[][];
}

export interface Output {
  json: unknown;
  /** For people. */
  tables: Table[];
  /** For `--csv`; the first table when absent. */
  csv?: Table;
  /** For people, after the tables. */
  summary?: string[];
}

/** On a terminal, a table of more rows than this is cut to its first ones. The product's own lists are all shorter. */
const MOST_ROWS = 500;
const ROWS_KEPT = 100;
const CHUNK_CHARACTERS = 1 << 16;

function show(cell: Cell): string {
  return typeof cell === 'number' ? formatNumber(cell) : printable(String(cell ?? ''));
}

/** Each cell is formatted twice, so that a long table is never held as text. */
function* linesOf({ title, columns, rows: all }: Table, isTerminal: boolean): Iterable<string> {
  const rows = isTerminal && all.length > MOST_ROWS ? all.slice(0, ROWS_KEPT) : all;
  const widths = columns.map((name) => show(name).length);
  for (const row of rows) {
    for (let column = 0; column < widths.length; column++) {
      widths[column] = Math.max(widths[column], show(row[column]).length);
    }
  }
  const pads = columns.map((_, column) =>
    rows.some((row) => typeof row[column] === 'number') ? 'padStart' : 'padEnd',
  );
  const lineOf = (row: Cell[]): string =>
    row
      .map((cell, column) => show(cell)[pads[column] ?? 'padEnd'](widths[column]))
      .join('  ')
      .trimEnd();
  if (title) yield printable(title);
  yield lineOf(columns);
  yield lineOf(widths.map((width) => '-'.repeat(width)));
  for (const row of rows) yield lineOf(row);
  if (rows.length === all.length) return;
  yield `and ${counted(all.length - rows.length, 'more row')}; to see them all, add "| less" or "> FILE" to the command`;
}

function* textOf({ tables, summary = [] }: Output, isTerminal: boolean): Iterable<string> {
  const blocks = tables.filter(({ rows }) => rows.length > 0).map((table) => linesOf(table, isTerminal));
  if (summary.join('\n') !== '') blocks.push(summary.map(printable));
  for (const [index, block] of blocks.entries()) {
    if (index > 0) yield '';
    yield* block;
  }
}

function writeLines(lines: Iterable<string>): void {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    process.stdout.write(chunk);
    chunk = '';
  }
  if (chunk) process.stdout.write(chunk);
}

/** Prints a command's result as tables, or as the data alone under `--json` or `--csv`. */
export async function print(flags: { json?: boolean; csv?: boolean }, output: Output): Promise<void> {
  if (flags.json) {
    process.stdout.write(`${JSON.stringify(output.json, null, 2)}\n`);
  } else if (flags.csv) {
    const { toCsv } = await import('../support/csv.js');
    const { columns, rows } = output.csv ?? output.tables[0];
    process.stdout.write(toCsv(columns, rows));
  } else {
    writeLines(textOf(output, process.stdout.isTTY));
  }
}
