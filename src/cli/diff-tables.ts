import type { Changes, Diff, MetricChange, ObjectDiff, SiteDiff } from '../results/compare/diff.js';
import { type MetricName, type OwnMetric, type Unit, unitOf } from '../results/metrics.js';
import type { Cell } from '../support/csv.js';
import { formatNumber } from '../support/numbers.js';
import type { Output, Table } from './print.js';

const SITES_SHOWN = 15;
/** Shown even when they have not changed. */
const MAIN = ['stores', 'flushes', 'fences', 'time', 'mean', 'p99'];
/** Left to `--json` and `--csv`. */
const MINOR = ['p90', 'p999', 'max'];
const SUFFIXES: Record<Unit, string> = { count: '', ratio: '', ns: ' (ns)', bytes: ' (B)' };
/** A part is not shown where it is the same as its whole. */
const WHOLES: Record<string, string> = {
  clflush: 'flushes',
  clflushopt: 'flushes',
  clwb: 'flushes',
  sfence: 'fences',
  mfence: 'fences',
};

function metricLabel(metric: MetricName | OwnMetric): string {
  return metric + SUFFIXES[unitOf(metric)];
}

function entriesOf(changes: Changes<string>): [MetricName | OwnMetric, MetricChange][] {
  return Object.entries(changes) as [MetricName | OwnMetric, MetricChange][];
}

function cells({ a, b, change }: MetricChange, unknown: string): Cell[] {
  const percent =
    change && a ? `${change > 0 ? '+' : ''}${formatNumber(Number(((100 * change) / a).toPrecision(3)))}%` : '';
  return [a ?? unknown, b ?? unknown, change || '', percent];
}

function rowsOf(changes: Changes<string>, always: readonly string[], absent = false): Cell[][] {
  return entriesOf(changes)
    .filter(([metric, { a, b, change }]) => {
      const whole = changes[WHOLES[metric]];
      if (MINOR.includes(metric) || (whole && whole.a === a && whole.b === b)) return false;
      return always.includes(metric) || change;
    })
    .map(([metric, change]) => [metricLabel(metric), ...cells(change, absent ? '' : 'not recorded')]);
}

/** The name stands in the first row of its group only. */
function under(name: string, rows: Cell[][]): Cell[][] {
  return rows.map((row, index) => [index === 0 ? name : '', ...row]);
}

function lineRows(lines: readonly (SiteDiff | ObjectDiff)[]): Cell[][] {
  return lines.slice(0, SITES_SHOWN).flatMap(({ site, a, b, metrics }) => {
    const moved = a !== b && `was line ${/:(\d+)\D*$/.exec(a ?? '')?.[1]}`;
    const note = a === null ? 'new' : b === null ? 'gone' : moved;
    return under(note ? `${site}, ${note}` : site, rowsOf(metrics, []));
  });
}

export function diffOutput(diff: Diff, operation: string | undefined): Output {
  const { a, b, totals, operations, sites, objects } = diff;
  const columns = ['metric', 'A', 'B', 'change', ''];
  const operationRows = operations.flatMap(({ name, calls, metrics }) =>
    under(name, [['calls', ...cells(calls, '')], ...rowsOf(metrics, MAIN, !calls.a || !calls.b)]),
  );
  const flat = (scope: string, name: string, changes: Changes<string>): Cell[][] =>
    entriesOf(changes).map(([metric, { a, b, change }]) => [scope, name, metric, a, b, change]);
  const callsDiffer = operation === undefined && operations.some(({ calls }) => calls.change);
  return {
    json: diff,
    tables: [
      { title: 'Whole trace', columns, rows: rowsOf(totals, MAIN) },
      { title: 'Operations, per call', columns: ['operation', ...columns], rows: operationRows },
      {
        title: `Sites that changed${operation === undefined ? '' : `, per call of ${operation}`}`,
        columns: ['site', ...columns],
        rows: lineRows(sites),
      },
      { title: 'Objects that changed', columns: ['object', ...columns], rows: lineRows(objects) },
    ],
    // Made only on request: it has twenty rows for each operation.
    get csv(): Table {
      return {
        columns: ['scope', 'name', 'metric', 'a', 'b', 'change'],
        rows: [
          ...flat('trace', '', totals),
          ...operations.flatMap(({ name, calls, metrics }) => flat('operation', name, { calls, ...metrics })),
          ...sites.flatMap(({ site, metrics }) => flat('site', site, metrics)),
          ...objects.flatMap(({ site, metrics }) => flat('object', site, metrics)),
        ],
      };
    },
    summary: [
      `A: ${a.trace} on ${a.machine}`,
      `B: ${b.trace} on ${b.machine}`,
      ...(sites.length === 0 ? ['No site changed.'] : []),
      ...(sites.length > SITES_SHOWN ? [`${sites.length - SITES_SHOWN} more sites changed; --csv lists all.`] : []),
      ...(objects.length > SITES_SHOWN
        ? [`${objects.length - SITES_SHOWN} more objects changed; --csv lists all.`]
        : []),
      ...(callsDiffer ? ['The numbers of calls differ; --op NAME compares sites per call.'] : []),
    ],
  };
}
