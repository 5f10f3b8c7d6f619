import Papa from 'papaparse';
import { isComment } from './comment.js';

export const DELIMITERS = [',', ';', '\t', '|'] as const;
/** How far down a header may be, below a title and notes. */
export const HEADER_SEARCH_LINES = 100;

export interface Header {
  /** Counted from 1. */
  line: number;
  delimiter: string;
  /** As `columnKey` spells them. */
  names: string[];
}

export interface DelimitedRow {
  line: number;
  cells: string[];
  /** Its quotes do not pair up. */
  isMisquoted: boolean;
}

/** A column's name, whatever its case and however its words are joined. */
export function columnKey(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');
}

export function splitLine(line: string, delimiter: string): string[] {
  return new RowSplitter(delimiter, 1).split(line, true)[0]?.cells ?? [];
}

/** The first line that, split at some delimiter, has names that `isHeader` accepts. */
export function findHeader(lines: readonly string[], isHeader: (names: string[]) => boolean): Header | undefined {
  for (const [index, line] of lines.slice(0, HEADER_SEARCH_LINES).entries()) {
    const fits = DELIMITERS.map((delimiter) => ({
      line: index + 1,
      delimiter,
      names: splitLine(line.slice(0, 1 << 16).replace(/^\s*#/, ''), delimiter).map(columnKey),
    })).filter(({ names }) => isHeader(names));
    // A comment that lists the columns is the header only if no plain line does.
    const below =
      isComment(line) && fits.length > 0
        ? findHeader(lines.slice(index + 1, HEADER_SEARCH_LINES), isHeader)
        : undefined;
    if (below) return { ...below, line: below.line + index + 1 };
    if (fits.length > 0) return fits.reduce((best, fit) => (fit.names.length > best.names.length ? fit : best));
  }
  return undefined;
}

export function isBlankOrComment(cells: readonly string[]): boolean {
  return isComment(cells[0]) || cells.every((cell) => cell.trim() === '');
}

function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Splits CSV text, whose lines end in `\n`, into numbered rows, a piece at a time. */
export class RowSplitter {
  /** The start of a row that the pieces so far have not finished. */
  pending = '';
  private retryLength = 0;
  /** A quoted cell, with the blanks before it that would make papaparse take its quotes as text. */
  private readonly quotedCell: RegExp;

  constructor(
    private readonly delimiter: string,
    public line: number,
  ) {
    this.quotedCell = new RegExp(`(^|[${delimiter}\\n]) *("[^"]*(?:""[^"]*)*(?:"|$))`, 'g');
  }

  split(piece: string, isLast: boolean): DelimitedRow[] {
    this.pending += piece;
    // Waiting for a long row to double keeps the work linear.
    if (!isLast && this.pending.length < this.retryLength) return [];
    const isQuoted = this.pending.includes('"');
    const text = isQuoted && this.pending.includes(' "') ? this.pending.replace(this.quotedCell, '$1$2') : this.pending;
    const parser = new Papa.Parser({ delimiter: this.delimiter, newline: '\n' });
    const { data, errors, meta }: Papa.ParseResult<string[]> = parser.parse(text, 0, !isLast);
    this.pending = isLast ? '' : text.slice(meta.cursor);
    this.retryLength = 2 * this.pending.length;
    const misquoted = new Set(errors.map(({ row }) => row));
    return data.map((cells, index) => {
      const row = { line: this.line++, cells, isMisquoted: misquoted.has(index) };
      if (isQuoted) for (const cell of cells) this.line += countNewlines(cell);
      return row;
    });
  }
}
