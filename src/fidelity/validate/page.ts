import type { Block, Figure, TableBlock } from '../../report/blocks.js';
import { groupBy } from '../../support/group-by.js';
import type { Measurement } from './measurement.js';
import type { PredictedPoint, Presets, Validation } from './validate.js';

export const percent = (error: number): number => Math.round(1000 * error) / 10;

export function errorTable(title: 'experiment' | 'machine', groups: Validation['experiments']): TableBlock {
  return {
    type: 'table',
    title: `Error by ${title}`,
    columns: [title, 'points', 'median (%)', 'mean (%)', 'worst (%)'],
    rows: groups.map(({ name, points, medianError, meanError, worstError }) => [
      name,
      points,
      ...[medianError, meanError, worstError].map(percent),
    ]),
  };
}

export function pointTable({ points }: Validation): TableBlock {
  return {
    type: 'table',
    title: 'Predicted against measured',
    columns: ['id', 'machine', 'predicted', 'measured', 'unit', 'error (%)', 'scored'],
    rows: points.map(({ id, machine, predicted, measured, unit, error, scored }) => {
      return [id, machine, predicted, measured, unit, error === null ? null : percent(error), scored ? 'yes' : 'no'];
    }),
  };
}

const PREDICTED_ON: Record<Presets, string> = {
  own: 'The machines',
  public: 'Only the number of modules is set. The public presets',
  'other-labs': "Each lab's host constants are the other labs'. The public presets",
};

export function verdict({ overall, presets, fittedConstants }: Validation): string {
  if (!overall) return 'No row is scored: each has no value, or is of grade C.';
  const errors = `the median error is ${percent(overall.medianError)}% and the mean ${percent(overall.meanError)}%`;
  const advice = presets === 'own' ? ' If they were fitted to these rows, expect more elsewhere; see --presets.' : '';
  const fitted = `${PREDICTED_ON[presets]} have ${fittedConstants} fitted constants.${advice}`;
  return `Over ${overall.points} scored points, ${errors}. ${fitted}`;
}

const AXES = [
  { title: 'access size (B)', of: (row: Measurement): number => row.accessBytes },
  { title: 'threads', of: (row: Measurement): number => row.threads },
  { title: 'working set per thread (B)', of: (row: Measurement): number => (row.workingSetBytes ?? 1) / row.threads },
];

const BINARY_LABEL = [30, 20, 10]
  .map((bits, index) => `datum.value >= ${2 ** bits} ? datum.value / ${2 ** bits} + '${'GMK'[index]}i' : `)
  .join('')
  .concat('datum.value');

function bars(values: object[], unit: string): Figure['spec'] {
  const encoding = {
    y: { field: 'panel', title: null },
    yOffset: { field: 'source' },
    x: { field: 'value', type: 'quantitative', title: unit },
    color: { field: 'source', title: null },
  };
  return { data: { values }, mark: 'bar', encoding };
}

/** One panel for each machine and kind of access, along whichever column varies most. */
function curves(title: string, pairs: [Measurement, PredictedPoint][]): Figure {
  const spread = (axis: (typeof AXES)[number]): number => new Set(pairs.map(([row]) => axis.of(row))).size;
  const axis = AXES.reduce((best, other) => (spread(other) > spread(best) ? other : best));
  const values = pairs.flatMap(([row, { id, machine, predicted, measured }]) => {
    const threads = axis !== AXES[1] && row.threads > 1 && `${row.threads} threads`;
    const variant = row.extra.chain?.replace(/_\d+/g, '') ?? `${row.op} ${row.pattern ?? ''}`;
    const { clwb, placement, numa, mix, beside } = row.extra;
    const panel = [machine, variant.trim(), clwb, placement, numa, mix, beside && `beside ${beside}`, threads]
      .filter(Boolean)
      .join(', ');
    const shown = Object.entries({ predicted, measured }).filter(([, value]) => value !== null);
    return shown.map(([source, value]) => ({ id, panel, x: axis.of(row), source, value }));
  });
  const [[{ unit }]] = pairs;
  // Panels of one point each make no curve.
  if (new Set(values.map(({ panel }) => panel)).size === pairs.length)
    return { type: 'figure', title, spec: bars(values, unit) };
  const spec = {
    data: { values },
    width: 200,
    height: 110,
    mark: { type: 'line', point: true },
    encoding: {
      facet: { field: 'panel', columns: 4, title: null, header: { labelLimit: 230 } },
      x: {
        field: 'x',
        type: 'quantitative',
        title: axis.title,
        scale: { type: 'log', base: 2 },
        axis: { labelExpr: BINARY_LABEL, tickCount: 5 },
      },
      y: { field: 'value', type: 'quantitative', title: unit },
      color: { field: 'source', title: null, legend: { orient: 'top' } },
      detail: { field: 'source' },
    },
  };
  return { type: 'figure', title, spec };
}

export function validationBlocks(rows: readonly Measurement[], validation: Validation): Block[] {
  // Rows that no machine could predict have no point.
  const predicted = new Set(validation.points.map(({ machine }) => machine));
  const shown = rows.length === validation.points.length ? rows : rows.filter(({ machine }) => predicted.has(machine));
  const pairs = shown.map((row, index): [Measurement, PredictedPoint] => [row, validation.points[index]]);
  const groups = groupBy(pairs, ([row]) => `${row.experiment}: ${row.metric} (${row.unit})`);
  const errors = validation.points
    .filter(({ scored }) => scored)
    .map(({ id, experiment, error }) => ({ id, experiment, error: percent(error ?? 0) }));
  const overview = {
    data: { values: errors },
    mark: 'point',
    encoding: {
      x: { field: 'error', type: 'quantitative', title: 'predicted over measured (% above or below)' },
      y: { field: 'experiment', title: null },
      detail: { field: 'id' },
    },
  };
  const sources = new Set(rows.map(({ source }) => source.split(':')[0]).filter(Boolean));
  return [
    { type: 'text', tone: 'lead', text: verdict(validation) },
    { type: 'figure', title: 'The error of every scored point', spec: overview },
    { ...errorTable('experiment', validation.experiments), half: true },
    { ...errorTable('machine', validation.machines), half: true },
    { type: 'heading', text: 'Curves' },
    ...[...groups].map(([title, pairs]) => curves(title, pairs)),
    { ...pointTable(validation), folded: true },
    { type: 'text', tone: 'quiet', text: sources.size > 0 ? `Measurements from ${[...sources].join(', ')}.` : '' },
  ];
}
