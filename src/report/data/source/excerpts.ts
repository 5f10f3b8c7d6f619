import { readable } from '../../format.js';

/** A browser lays out about this many lines without a pause, so a longer file is cut down to excerpts. */
const MOST_WHOLE_LINES = 5000;
const [MOST_CENTRES, CONTEXT] = [800, 4];
const LONGEST_LINE = 400;

export interface Excerpt {
  from: number;
  to: number;
}

/** All of a file, or of a long one the stretches around the first of `centres`. */
export function excerptsOf(lineCount: number, centres: readonly number[]): Excerpt[] {
  if (lineCount <= MOST_WHOLE_LINES) return [{ from: 1, to: lineCount }];
  const excerpts: Excerpt[] = [];
  const kept = centres.filter((line) => line <= lineCount).slice(0, MOST_CENTRES);
  for (const centre of kept.sort((a, b) => a - b)) {
    const [from, to] = [Math.max(1, centre - CONTEXT), Math.min(lineCount, centre + CONTEXT)];
    const last = excerpts.at(-1);
    if (last && from <= last.to + 1) last.to = to;
    else excerpts.push({ from, to });
  }
  return excerpts;
}

/** Tabs stay. Other control characters, and those that reorder text, are spelled out. */
export function excerptText(lines: readonly string[], { from, to }: Excerpt): string {
  const shown = (line: string): string => {
    const cut = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
    return cut.replace(/[^\t]+/g, (part) => readable(part, Infinity));
  };
  return lines
    .slice(from - 1, to)
    .map(shown)
    .join('\n');
}
