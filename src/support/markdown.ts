/** Text that stays text in a Markdown paragraph or cell. */
export function markdownText(text: string): string {
  return text.replace(/[\\*[\]<>|&]/g, '\\$&').replace(/\s+/g, ' ');
}

/** The cells are Markdown already. Columns from `firstNumeric` on are aligned right. */
export function markdownTable(header: string[], rows: string[][], firstNumeric: number = header.length): string {
  const alignment = header.map((_, column) => (column < firstNumeric ? '---' : '---:'));
  return [header, alignment, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
