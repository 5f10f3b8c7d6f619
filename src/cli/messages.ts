/** Spells out control characters, so that a name from a trace cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (control) =>
    control === '\n' ? '\\n' : `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function printError(message: string): void {
  process.stderr.write(`pmscope: ${printable(message)}\n`);
}

/** Says something on stderr, where it cannot mix with data. */
export function printNote(message: string): void {
  // A progress bar may be on the line.
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  process.stderr.write(`${printable(message)}\n`);
}

export function printWarnings(warnings: Iterable<string>): void {
  for (const warning of new Set(warnings)) printNote(`warning: ${warning}`);
}
