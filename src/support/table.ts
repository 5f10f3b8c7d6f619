import { type DecimalMark, decimalMarksOf, decimalReadings } from './decimal.js';
import { columnKey, findHeader, type Header, isBlankOrComment, RowSplitter } from './delimited.js';
import { InputError } from './errors.js';
import { readTextFile } from './text-file.js';

/** A row of a table. Columns are named in any case; one that the table lacks reads as empty. */
export interface TableRow {
  line: number;
  /** The file and line, to start a message with. */
  where: string;
  /** Without blanks around it. */
  text(column: string): string;
  /** Nothing for an empty cell. Throws for what is no number, or could be either of two. */
  number(column: string): number | undefined;
}

export interface TextTable {
  /** In lower case, with `_` between words. */
  columns: string[];
  rows: TableRow[];
}

function requireHeader(lines: string[], required: string[], path: string): Header {
  const hasAll = (names: string[]): boolean => required.every((name) => names.includes(name));
  const header = findHeader(lines, required.length > 0 ? hasAll : (names) => names.filter(Boolean).length > 1);
  if (header) {
    const twice = header.names.find((name, index) => name && header.names.indexOf(name) < index);
    if (twice) throw new InputError(`${path}, line ${header.line}: the column "${twice}" appears twice`);
    return header;
  }
  const partial = findHeader(lines, (names) => names.length > 1 && required.some((name) => names.includes(name)));
  const missing = required.filter((name) => !partial?.names.includes(name)).join(', ');
  if (partial) throw new InputError(`${path}, line ${partial.line}: the header has no column ${missing}`);
  throw new InputError(`${path} has no header row${missing && ` with the columns ${missing}`}`);
}

function readNumber(text: string, mark: DecimalMark | undefined, subject: string): number | undefined {
  if (text === '') return undefined;
  const readings = decimalReadings(text, mark);
  if (readings.length === 1) return readings[0];
  if (readings.length === 0) throw new InputError(`${subject} must be a number, not "${text}"`);
  throw new InputError(
    `${subject} "${text}" could be ${readings.join(' or ')}; write it without a thousands mark, or with a fourth decimal`,
  );
}

/**
 * Reads a CSV table as people save it: any common encoding and delimiter, a title above the header, empty rows,
 * `#` comments, decimal commas. The header is the first line that names every `required` column.
 */
export function readTable(path: string, required: readonly string[] = []): TextTable {
  const lines = readTextFile(path).split('\n');
  if (lines.every((line) => line.trim() === '')) throw new InputError(`${path} is empty`);
  const { line: headerLine, delimiter, names } = requireHeader(lines, required.map(columnKey), path);
  const body = new RowSplitter(delimiter, headerLine + 1)
    .split(lines.slice(headerLine).join('\n'), true)
    .filter(({ cells, isMisquoted }) => isMisquoted || !isBlankOrComment(cells))
    .filter(({ cells }) => !names.every((name, index) => name === columnKey(cells[index] ?? '')));
  const marks = decimalMarksOf(body.flatMap(({ cells }) => cells.map((cell) => cell.trim())));
  const mark = marks.length === 1 ? marks[0] : marks.length === 0 && delimiter === ',' ? '.' : undefined;
  const rows = body.map(({ line, cells, isMisquoted }): TableRow => {
    const where = `${path}, line ${line}`;
    if (isMisquoted) throw new InputError(`${where}: a quoted cell is not closed properly`);
    if (cells.slice(names.length).some((cell) => cell.trim() !== '')) {
      throw new InputError(
        `${where}: ${cells.length} cells under ${names.length} columns; quote a cell that holds "${delimiter}"`,
      );
    }
    const text = (column: string): string => cells[names.indexOf(columnKey(column))]?.trim() ?? '';
    return { line, where, text, number: (column) => readNumber(text(column), mark, `${where}: ${column}`) };
  });
  return { columns: names.filter(Boolean), rows };
}
