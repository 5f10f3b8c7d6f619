import Papa from 'papaparse';

/** CSV in which no text cell can become a formula in a spreadsheet. */
export function toCsv(columns: readonly string[], rows: readonly (readonly unknown[])[]): string {
  return `${Papa.unparse([columns, ...rows] as unknown[][], { escapeFormulae: /^[=+\-@\t\r]/, newline: '\n' })}\n`;
}
