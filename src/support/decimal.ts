export type DecimalMark = '.' | ',';

const OTHER_MARK = { '.': ',', ',': '.' } as const;

function readWith(text: string, mark: DecimalMark): number | undefined {
  const group = `[${OTHER_MARK[mark]}\\s'’]`;
  const whole = `(?:\\d+|[1-9]\\d{0,2}(?:${group}\\d{3})+)`;
  const pattern = new RegExp(`^[+-]?(?:${whole}(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:e[+-]?\\d+)?$`, 'i');
  const signed = text.replace('−', '-');
  if (signed.length > 64 || !pattern.test(signed)) return undefined;
  const value = Number(signed.replace(new RegExp(group, 'g'), '').replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}

/** The values that text can stand for: one, none, or two for the likes of 1,234 when the mark is not known. */
export function decimalReadings(text: string, mark?: DecimalMark): number[] {
  const [point, comma] = [readWith(text, '.'), readWith(text, ',')];
  if (point === undefined || comma === undefined) return [point ?? comma].filter((value) => value !== undefined);
  if (point === comma) return [point];
  return mark ? [mark === '.' ? point : comma] : [point, comma];
}

/** The marks that these cells can only be read with. */
export function decimalMarksOf(cells: Iterable<string>): DecimalMark[] {
  const marks = new Set<DecimalMark>();
  for (const cell of cells) {
    if (!/^[^a-df-z]*[.,][^a-df-z]*$/i.test(cell.slice(0, 65))) continue;
    const [point, comma] = [readWith(cell, '.'), readWith(cell, ',')];
    if ((point === undefined) !== (comma === undefined)) marks.add(point === undefined ? ',' : '.');
  }
  return [...marks];
}
