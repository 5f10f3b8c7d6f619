const SHOWN_CHARACTERS = 60;
const ROUNDED = /^\d(?:[.,]\d+)?E\+\d+$|^\d[.,]\d+E\d+$/i;

/** A record that does not fit its format. Not an Error: logs throw many, and a stack trace is slow to make. */
export class BadRecord {
  constructor(readonly message: string) {}
}

export function quoted(text: string): string {
  return `"${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text}"`;
}

export function expected(what: string, found: string): BadRecord {
  if (ROUNDED.test(found)) {
    return new BadRecord(
      `expected ${what}, found ${quoted(found)}, which a spreadsheet has rounded; save the column as text from the original`,
    );
  }
  return new BadRecord(`expected ${what}, found ${found ? quoted(found) : 'nothing'}`);
}
