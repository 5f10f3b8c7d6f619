import { isComment } from '../../support/comment.js';
import { DELIMITERS, splitLine } from '../../support/delimited.js';

export type Split = (text: string) => string[];

/** Any mix of blanks, commas, semicolons and bars. A colon may end a field, as in `0x40: W 0x80, 8`. */
const atAnySeparator: Split = (text) => text.split(/[\s,;|]+/).map((field) => field.replace(/:$/, ''));
/** Only where nothing else fits, since a site has colons and quotes of its own. */
const atColonsToo: Split = (text) => text.replaceAll('"', '').split(/[\s,;|:]+/);

function atDelimiter(delimiter: string): Split {
  return (text) => (text.includes('"') ? splitLine(text, delimiter) : text.split(delimiter));
}

/** Whether a cell holds two fields. `65 536` is one number. */
export function isTorn(cell: string): boolean {
  return /\S\s+\S/.test(cell) && !/^\s*\d{1,3}(?:\s\d{3})+\s*$/.test(cell);
}

/**
 * The delimiter that most lines have, unless a mix of separators gives more rows that are `isReadable`.
 * One delimiter comes first because it keeps empty fields, and blanks within a field.
 */
export function chooseSplit(
  lines: readonly string[],
  addressAt: number,
  isReadable: (fields: string[]) => boolean,
): Split {
  const isUsual = (split: Split): boolean => {
    const fitting = lines
      .map(split)
      .filter(
        (fields) =>
          fields.length > 1 && (addressAt < 0 || /^\s*\S+\s*(?:$|\s(?:#|\/\/))/.test(fields[addressAt] ?? '')),
      );
    return 2 * fitting.length >= lines.length;
  };
  const usual = DELIMITERS.toReversed().map(atDelimiter).find(isUsual);
  const splits = [...(usual ? [usual] : []), atAnySeparator, atColonsToo];
  const scores = splits.map((split) => lines.map(split).filter(isReadable).length);
  return splits[scores.indexOf(Math.max(...scores))];
}

/** Drops a `#` or `//` comment that starts in one of the fields at `positions`, where it could not be data. */
export function withoutComment(fields: string[], positions: readonly number[]): string[] {
  for (const position of positions) {
    const start = fields[position]?.search(/(?:^|\s)(?:#|\/\/)/) ?? -1;
    const rest = start < 0 ? '' : fields[position].slice(start).trim();
    if (rest.startsWith('//') || isComment(rest))
      return [...fields.slice(0, position), fields[position].slice(0, start)];
  }
  return fields;
}
