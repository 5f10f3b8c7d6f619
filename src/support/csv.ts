import Papa from 'papaparse';

/** What a table holds, on a terminal, on a page or in CSV. */
export type Cell = string | number | boolean | null | undefined;

/** CSV in which no text cell can become a formula in a spreadsheet. */
export function toCsv(columns: readonly string[], rows: readonly (readonly unknown[])[]): string {
  return `${Papa.unparse([columns, ...rows] as unknown[][], { escapeFormulae: /^[=+\-@\t\r]/, newline: '\n' })}\n`;
}
