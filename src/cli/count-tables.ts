import { COUNTED_KINDS, type Counts, METRICS, type Metric, type Totals } from '../analysis/count.js';
import type { Cell } from '../support/csv.js';
import type { Table } from './print.js';

export type Grouping = 'op' | 'site' | 'stack' | 'thread' | 'object';

const NOT_RECORDED = 'not recorded';
/** Shown to people only where the trace has any. */
const RARE: readonly Metric[] = ['flush', 'msync', 'ntBytes'];
const FENCES: readonly Metric[] = ['sfence', 'mfence', 'fences'];
const STATISTICS = [
  ['total', 'totals'],
  ['mean', 'mean'],
  ['min', 'min'],
  ['max', 'max'],
] as const;

function byObject({ objects }: Counts, metrics: readonly Metric[]): Table {
  const addressed = metrics.filter((metric) => !FENCES.includes(metric));
  return {
    title: 'By object',
    columns: ['site', 'kind', 'memory', 'allocations', 'bytes', 'peakBytes', ...addressed],
    rows: objects.map(({ site, kind, memory, allocations, bytes, peakBytes, totals }) => [
      site,
      kind,
      memory,
      allocations,
      bytes,
      peakBytes,
      ...addressed.map((metric) => totals[metric] ?? NOT_RECORDED),
    ]),
  };
}

function grouped(counts: Counts, by: Grouping, metrics: readonly Metric[]): Table {
  const cells = (totals: Totals): Cell[] => metrics.map((metric) => totals[metric] ?? NOT_RECORDED);
  switch (by) {
    case 'op':
      return {
        title: 'By operation',
        columns: ['operation', 'calls', 'statistic', ...metrics],
        rows: counts.operations.flatMap((operation) =>
          STATISTICS.map(([name, field]) => [operation.name, operation.calls, name, ...cells(operation[field])]),
        ),
      };
    case 'thread':
      return {
        title: 'By thread',
        columns: ['thread', ...metrics],
        rows: counts.threads.map(({ thread, totals }) => [thread, ...cells(totals)]),
      };
    case 'site':
      return {
        title: 'By site',
        columns: ['site', ...metrics],
        rows: counts.sites.map(({ site, totals }) => [site, ...cells(totals)]),
      };
    case 'object':
      return byObject(counts, metrics);
    case 'stack':
      return {
        title: 'By call stack',
        columns: [...metrics, 'stack'],
        rows: counts.stacks.map(({ stack, totals }) => [...cells(totals), stack.replaceAll('\n', ' < ')]),
      };
  }
}

/** The tables that show counts to people: the totals, then the grouping. */
export function countTables(counts: Counts, by: Grouping): Table[] {
  const { totals, events } = counts;
  const metrics = [...COUNTED_KINDS, 'ntBytes' as const].filter((metric) => !RARE.includes(metric) || totals[metric]);
  const row = [events, ...metrics.map((metric) => totals[metric] ?? NOT_RECORDED)];
  return [{ title: 'Whole trace', columns: ['events', ...metrics], rows: [row] }, grouped(counts, by, metrics)];
}

/** The grouping with every column. By operation, a first row with no name has the whole trace. */
export function countsAsCsv(counts: Counts, by: Grouping): Table {
  const table = grouped(counts, by, METRICS);
  if (by === 'op') table.rows.unshift(['', '', 'total', ...METRICS.map((name) => counts.totals[name] ?? NOT_RECORDED)]);
  return table;
}
