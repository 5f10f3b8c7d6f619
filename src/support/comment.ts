/** A spreadsheet's errors start with `#` too, and must not make their row vanish. */
export function isComment(text: string): boolean {
  return /^\s*#(?!N\/A\b|DIV\/0!|(?:VALUE|REF|NUM|NULL|SPILL)!|NAME\?)/.test(text);
}
