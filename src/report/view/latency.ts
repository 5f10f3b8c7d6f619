import { shortNumber, timeUnit } from '../../support/numbers.js';
import type { Block, Figure } from '../blocks.js';
import { COLOURS } from '../chart-style.js';
import { duration } from '../format.js';
import type { OperationCost } from '../model.js';
import { category, quantity, tips } from './charts.js';
import { curves, scaled } from './curves.js';
import { type Focus, firstFew } from './focus.js';

const PERCENTILES = { p50: 'p50Ns', p90: 'p90Ns', p99: 'p99Ns', 'p99.9': 'p999Ns', max: 'maxNs' } as const;
const MOST_LINES = 6;

function histogram(
  { subject, run }: Focus,
  { histogram: { fromNs, toNs, calls }, p50Ns, p99Ns }: OperationCost,
): Figure {
  const unit = timeUnit(p50Ns);
  const edge = (bin: number): number => (fromNs * (toNs / fromNs) ** (bin / calls.length)) / unit.size;
  const [from, to] = [`from (${unit.name})`, `to (${unit.name})`];
  const rows = calls.map((count, bin) => ({ [from]: edge(bin), [to]: edge(bin + 1), calls: count }));
  const counts = quantity('calls', 'Calls', { axis: { format: ',d', tickMinStep: 1, tickCount: 5 } });
  return {
    type: 'figure',
    title: 'Latency distribution',
    caption: `${subject} on ${run.machine}: p50 ${duration(p50Ns)}, p99 ${duration(p99Ns)}.`,
    half: true,
    spec: {
      data: { values: rows.filter((row) => row.calls > 0) },
      height: 220,
      mark: { type: 'rect', color: COLOURS.blue, stroke: COLOURS.blue, strokeWidth: 0.5, fillOpacity: 0.85 },
      encoding: {
        x: scaled(from, 'Time per call', unit.name, [edge(0), edge(calls.length)], 'range'),
        x2: { field: to },
        y: counts,
        y2: { datum: 0 },
        tooltip: tips(rows, from, to, 'calls'),
      },
    },
  };
}

function percentiles({ trace, run, operation, subject }: Focus, { p50Ns }: OperationCost): Figure {
  const unit = timeUnit(p50Ns);
  const runs = firstFew(trace.runs.length, MOST_LINES, trace.runs.indexOf(run)).map((index) => trace.runs[index]);
  const rows = runs.flatMap(({ machine, operations }) =>
    Object.entries(PERCENTILES).map(([percentile, field]) => ({
      machine,
      percentile,
      [unit.name]: (operations[operation]?.[field] ?? 0) / unit.size,
    })),
  );
  const times = rows.map((row) => Number(row[unit.name]));
  const machines = runs.map(({ machine }) => machine);
  const x = { ...category('percentile', 'Percentile of calls'), axis: { labelAngle: 0 } };
  const y = scaled(unit.name, 'Time per call', unit.name, times);
  return {
    type: 'figure',
    title: 'Latency percentiles',
    caption: `${subject}${runs.length < trace.runs.length ? ` on ${runs.length} of ${trace.runs.length} machines` : ' on each machine'}.`,
    half: true,
    spec: {
      data: { values: rows },
      height: 190,
      ...curves('machine', machines, { x, y }, tips(rows, 'machine', 'percentile', unit.name)),
    },
  };
}

export function latency(focus: Focus): Block[] {
  const cost = focus.run.operations[focus.operation];
  if (!cost) return [];
  // One bin would fill the chart, and look like a spread that is not there.
  const calls = cost.calls === 1 ? 'The only call takes' : `All ${shortNumber(cost.calls)} calls take about`;
  const caption = `${calls} ${duration(cost.p50Ns)} on ${focus.run.machine}.`;
  const distribution: Block =
    cost.histogram.calls.length > 1
      ? histogram(focus, cost)
      : { type: 'list', title: 'Latency distribution', caption, half: true, items: [] };
  return [{ type: 'heading', text: 'Latency' }, distribution, percentiles(focus, cost)];
}
