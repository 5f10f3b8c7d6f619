import type { Line } from '../text/line.js';

/** The fields of a record written with commas, which a spreadsheet may have saved with semicolons or tabs. */
export function commaFields(line: Line): string[] {
  const text = line.text();
  const delimiter = /^[^,;\t]*([;\t])/.exec(text)?.[1] ?? ',';
  const fields = text.split(delimiter).map((field) => field.trim());
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

export function endsWithEmptyField(line: Line): boolean {
  return /[,;\t] *$/.test(line.bytes.toString('latin1', Math.max(line.start, line.end - 64), line.end));
}
