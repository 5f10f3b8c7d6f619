import { formatNumber } from '../support/numbers.js';
import { printable } from './messages.js';

export type Cell = string | number | boolean | null | undefined;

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

function formatTable({ title, columns, rows }: Table): string {
  const show = (cell: Cell): string => (typeof cell === 'number' ? formatNumber(cell) : printable(String(cell ?? '')));
  const lines = [columns, ...rows].map((row) => row.map(show));
  const widths = columns.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column]?.length ?? 0), 0));
  const numeric = columns.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const align = (cell: string, column: number): string => cell[numeric[column] ? 'padStart' : 'padEnd'](widths[column]);
  return [...(title ? [printable(title)] : []), ...lines.map((line) => line.map(align).join('  ').trimEnd())].join(
    '\n',
  );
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
    const tables = output.tables.filter(({ rows }) => rows.length > 0).map(formatTable);
    const blocks = [...tables, (output.summary ?? []).map(printable).join('\n')].filter(Boolean);
    if (blocks.length > 0) process.stdout.write(`${blocks.join('\n\n')}\n`);
  }
}
