import type { FigurePoint, StudyContext, StudyFindings } from './study.js';

/** Evaluates `y` for each series at each x, all at once, so that workers can share them. */
export function curves<Series extends string, X extends number | string>(
  series: readonly Series[],
  xs: readonly X[],
  y: (series: Series, x: X) => Promise<number>,
): Promise<FigurePoint[]> {
  return Promise.all(series.flatMap((name) => xs.map(async (x) => ({ series: name, x, y: await y(name, x) }))));
}

export function valueAt(points: readonly FigurePoint[], series: string, x: number | string): number {
  const point = points.find((candidate) => candidate.series === series && candidate.x === x);
  if (!point) throw new Error(`the series ${series} has no point at ${x}`);
  return point.y;
}

/** The highest point of these series. */
export function peakOf(points: readonly FigurePoint[], ...series: string[]): FigurePoint {
  return points
    .filter((point) => series.includes(point.series))
    .reduce((best, point) => (point.y > best.y ? point : best));
}

/** The first whole x, such as a number of threads, at which a series has a share of its peak. It is interpolated. */
export function reaches(points: readonly FigurePoint[], series: string, share = 0.95): number {
  const least = share * peakOf(points, series).y;
  const own = points.filter((point) => point.series === series);
  const index = own.findIndex(({ y }) => y >= least);
  const [before, after] = [own[index - 1], own[index]];
  if (!before) return Number(after.x);
  const part = (least - before.y) / (after.y - before.y);
  return Math.ceil(Number(before.x) + part * (Number(after.x) - Number(before.x)));
}

/** The x at which `leader` falls below `other`, by linear interpolation; 0 if it never leads, Infinity if always. */
export function crossover(points: readonly FigurePoint[], leader: string, other: string): number {
  const leads = points
    .filter(({ series }) => series === leader)
    .map(({ x, y }) => ({ x: Number(x), lead: y - valueAt(points, other, x) }));
  const index = leads.findIndex(({ lead }) => lead < 0);
  if (index <= 0) return index === 0 ? 0 : Infinity;
  const [before, after] = [leads[index - 1], leads[index]];
  return before.x + ((after.x - before.x) * before.lead) / (before.lead - after.lead);
}

/** Runs a study's parts side by side, and joins their findings. */
export async function inParts(
  { progress }: StudyContext,
  parts: (() => Promise<StudyFindings>)[],
): Promise<StudyFindings> {
  let done = 0;
  progress(done, parts.length);
  const all = await Promise.all(parts.map((part) => part().finally(() => progress(++done, parts.length))));
  return {
    claims: all.flatMap(({ claims }) => claims),
    figures: all.flatMap(({ figures }) => figures),
    tables: all.flatMap(({ tables = [] }) => tables),
    notes: all.flatMap(({ notes }) => notes),
  };
}
