import { byteUnit, counted, shortNumber, timeUnit } from '../../support/numbers.js';
import type { Block, Figure, TableBlock } from '../blocks.js';
import { bytes, duration, readable, sentence } from '../format.js';
import type { Measure, RunPoint, Sweep } from '../model.js';
import { NUMBER_FORMAT, type Row, tips } from './charts.js';
import { curves, scaled } from './curves.js';
import type { Focus } from './focus.js';
import { indexesOf, type Slice, sliceOf, valueAt } from './slice.js';

const [MOST_CURVES, MOST_COLUMNS, MOST_LABELLED_COLUMNS, MOST_MARKS] = [8, 200, 10, 2000];
const SPELLINGS = { ns: duration, bytes, ratio: (ratio: number): string => `${shortNumber(ratio)}×` };

/** Vega-Lite pastes titles into expressions. */
function safeTitle(name: string): string {
  return readable(name, 34).replace(/["\\]/g, "'");
}

/** At most `most` items, evenly spaced from the first to the last. */
function spread<T>(items: T[], most: number): T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, index) => items[Math.round((index * (items.length - 1)) / (most - 1))]);
}

function unitOf({ unit }: Measure, most: number): { name: string; size: number } {
  return unit === 'ns' ? timeUnit(most) : unit === 'bytes' ? byteUnit(most) : { name: 'ratio', size: 1 };
}

/** Settings carry their unit in their name. */
function unitInName(name: string): string {
  return /Ns$/.test(name) ? 'ns' : /(Bytes|\.size|\.interleave|\.capacity)$/.test(name) ? 'B' : '';
}

function figures(sweep: Sweep, { measure, across, by, held, points: all }: Slice): Figure[] {
  const columns = new Set(spread(indexesOf(all, across), MOST_COLUMNS));
  const lines = new Set(by === undefined ? [] : spread(indexesOf(all, by), Math.floor(MOST_MARKS / columns.size)));
  const points = all
    .filter(({ at }) => columns.has(at[across]) && (by === undefined || lines.has(at[by])))
    .sort((a, b) => a.at[across] - b.at[across]);
  const amounts = points.map(({ values }) => Number(values[measure]));
  const unit = unitOf(sweep.measures[measure], Math.max(...amounts));
  const [what, acrossName] = [sweep.measures[measure].name, sweep.dimensions[across].name].map(safeTitle);
  const byName = by === undefined ? '' : safeTitle(sweep.dimensions[by].name);
  const seriesOf = (index: number): string => (by === undefined ? what : String(valueAt(sweep, by, index)));
  const rows = points.map(({ id, at }, index): Row => {
    const place = { x: valueAt(sweep, across, at[across]), series: seriesOf(at[by ?? 0]) };
    return { ...place, [unit.name]: amounts[index] / unit.size, run: String(id) };
  });
  const series = by === undefined ? [what] : indexesOf(points, by).map(seriesOf);
  const xs = [...new Set(rows.map(({ x }) => x))];
  const heights = rows.map((row) => Number(row[unit.name]));
  const acrossTitle = unitInName(acrossName) ? `${acrossName} (${unitInName(acrossName)})` : acrossName;
  const ordinal = {
    field: 'x',
    type: 'ordinal',
    sort: null,
    title: acrossTitle,
    axis: { labelAngle: 0, labelOverlap: true },
  };
  const x =
    typeof xs[0] === 'number' ? scaled('x', acrossName, unitInName(acrossName), xs as number[], 'input') : ordinal;
  const titles: Record<string, string> = {
    x: acrossName,
    series: byName || 'measure',
    [unit.name]: `${what} (${unit.name})`,
  };
  const tooltip = Object.keys(rows[0]).map((field) => ({ ...tips(rows, field)[0], title: titles[field] ?? field }));
  const note = [
    held.length > 0 && `With ${held.join(', ')}.`,
    all.length > points.length && `An even choice of ${shortNumber(points.length)} of ${shortNumber(all.length)} runs.`,
  ].filter(Boolean);
  const curved = spread(series, MOST_CURVES);
  const some = series.length > curved.length && `${curved.length} curves are drawn; the heat map has ${series.length}.`;
  const values = rows.filter((row) => curved.includes(String(row.series)));
  const y = scaled(unit.name, what, unit.name, heights);
  const curveSpec = { data: { values }, height: 260, ...curves('series', curved, { x, y }, tooltip, byName) };
  const curveFigure: Figure = {
    type: 'figure',
    title: 'Sweep curves',
    caption: [...note, some].filter(Boolean).join(' '),
    spec: curveSpec,
  };
  if (series.length < 2) return [curveFigure];

  const middle = (Math.min(...heights) + Math.max(...heights)) / 2;
  const legend = { format: NUMBER_FORMAT, gradientLength: 220, titleLimit: 320, direction: 'horizontal' };
  const cells = {
    mark: 'rect',
    encoding: { color: { field: unit.name, type: 'quantitative', title: titles[unit.name], legend } },
  };
  const labels = {
    mark: { type: 'text', fontSize: 11, color: { expr: `datum['${unit.name}'] >= ${middle} ? 'black' : 'white'` } },
    encoding: { text: { field: unit.name, type: 'quantitative', format: ',.3~r' } },
  };
  const rowAxis = {
    field: 'series',
    type: 'ordinal',
    title: byName,
    scale: { domain: series },
    axis: { labelOverlap: true },
  };
  const spec = {
    data: { values: rows },
    height: Math.min(600, 32 * series.length),
    encoding: { x: ordinal, y: rowAxis, tooltip },
    layer: xs.length <= MOST_LABELLED_COLUMNS && series.length <= 30 ? [cells, labels] : [cells],
  };
  return [curveFigure, { type: 'figure', title: 'Sweep heat map', caption: note.join(' '), spec }];
}

function finding(sweep: Sweep, { measure, across, by, held, points }: Slice): string {
  const { name, unit } = sweep.measures[measure];
  const sorted = points.toSorted((a, b) => Number(a.values[measure]) - Number(b.values[measure]));
  const amount = ({ values }: RunPoint): string => SPELLINGS[unit](Number(values[measure]));
  const place = ({ at }: RunPoint): string =>
    (by === undefined ? [across] : [across, by])
      .map((dimension) => `${sweep.dimensions[dimension].name} = ${valueAt(sweep, dimension, at[dimension])}`)
      .join(', ');
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const start = `Over ${counted(points.length, 'run')} of the sweep${held.length > 0 ? ` (${held.join(', ')})` : ''}, the ${name}`;
  if (amount(least) === amount(most)) return `${start} stays at ${amount(least)}.`;
  return sentence(`${start} goes from ${amount(least)} (${place(least)}) to ${amount(most)} (${place(most)})`);
}

function table(sweep: Sweep): TableBlock {
  const { dimensions, measures, points } = sweep;
  const suffix = { ns: ' (ns)', bytes: ' (B)', ratio: '' };
  return {
    type: 'table',
    title: `All ${counted(points.length, 'run')}`,
    folded: true,
    columns: ['run', ...dimensions.map(({ name }) => name), ...measures.map(({ name, unit }) => name + suffix[unit])],
    rows: points.map(({ id, at, values }) => [
      String(id),
      ...at.map((index, dimension) => dimensions[dimension].values[index]),
      ...values,
    ]),
  };
}

export function sweepFinding(focus: Focus): Block[] {
  const slice = sliceOf(focus);
  const { outdated, points } = focus.data.sweep;
  const mixed = `Runs from another version of the model: ${shortNumber(outdated)} of ${shortNumber(points.length)}. Compare with care.`;
  return [
    ...(slice ? [{ type: 'text', text: finding(focus.data.sweep, slice) } as const] : []),
    ...(outdated > 0 && outdated < points.length ? [{ type: 'text', tone: 'warning', text: mixed } as const] : []),
  ];
}

export function sweep(focus: Focus): Block[] {
  const { sweep: runs, traces } = focus.data;
  const slice = sliceOf(focus);
  if (!slice) {
    const allDetailed = traces.flatMap((trace) => trace.runs).length === runs.points.length;
    return allDetailed ? [] : [{ type: 'heading', text: 'Runs' }, table(runs)];
  }
  return [
    { type: 'heading', text: 'Sweep' },
    { type: 'controls', controls: slice.controls },
    ...figures(runs, slice),
    table(runs),
  ];
}
