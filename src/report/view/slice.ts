import type { Control } from '../blocks.js';
import type { RunPoint, Sweep } from '../model.js';
import { chosen, control, type Focus } from './focus.js';

const UNSET = '(not set)';

/** The runs that differ in at most two dimensions, with every other one held at a value. Nothing is averaged. */
export interface Slice {
  controls: Control[];
  measure: number;
  across: number;
  /** Undefined where nothing else varies. */
  by: number | undefined;
  held: string[];
  points: RunPoint[];
}

export function valueAt({ dimensions }: Sweep, dimension: number, index: number): string | number {
  return dimensions[dimension].values[index] ?? UNSET;
}

export function indexesOf(points: readonly RunPoint[], dimension: number): number[] {
  return [...new Set(points.map(({ at }) => at[dimension]))].sort((a, b) => a - b);
}

/** Undefined unless a setting or a parameter takes several values. */
export function sliceOf({ data: { sweep }, selection, run, subject }: Focus): Slice | undefined {
  const { dimensions, measures } = sweep;
  const nameOf = (dimension: number): string => dimensions[dimension].name;
  const score = (dimension: number): number => {
    const { kind, values } = dimensions[dimension];
    return kind === 'name' ? 0 : values.length + (typeof values[0] === 'number' ? 1e6 : 0);
  };
  const all = [...dimensions.keys()].sort((a, b) => score(b) - score(a));
  const swept = all.filter(
    (dimension) => dimensions[dimension].kind !== 'name' && dimensions[dimension].values.length > 1,
  );
  if (swept.length === 0) return undefined;

  const acrossControl = control(selection, 'across', 'Across', swept.map(nameOf));
  const across = swept[chosen(acrossControl)];
  let points = sweep.points.filter(({ at }) => at[across] >= 0);
  const offered = [...measures.keys()].filter((index) => points.some(({ values }) => values[index] !== null));
  const names = offered.map((index) => measures[index].name);
  const measureControl = control(selection, 'measure', 'Measure', names, `mean time of ${subject}`);
  const measure = offered[chosen(measureControl)];
  points = points.filter(({ values }) => values[measure] !== null);

  const others = all.filter((dimension) => dimension !== across && indexesOf(points, dimension).length > 1);
  const byControl = control(selection, 'by', 'By', others.map(nameOf));
  const by: number | undefined = others[chosen(byControl)];
  const controls = [measureControl, acrossControl, ...(by === undefined ? [] : [byControl])];
  const held: string[] = [];
  // The trace and machine come first, since they decide which settings were tried.
  for (const dimension of all.toReversed().filter((other) => other !== across && other !== by)) {
    const indexes = indexesOf(points, dimension);
    const show = (index: number): string => String(valueAt(sweep, dimension, index));
    const usual = show(sweep.points[run.point].at[dimension]);
    const holder = control(selection, `hold ${nameOf(dimension)}`, nameOf(dimension), indexes.map(show), usual);
    if (indexes.length > 1) controls.push(holder);
    if (holder.value !== UNSET) held.push(`${nameOf(dimension)} = ${holder.value}`);
    points = points.filter(({ at }) => at[dimension] === indexes[chosen(holder)]);
  }
  return { controls, measure, across, by, held, points };
}
