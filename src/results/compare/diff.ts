import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import {
  appliesTo,
  COUNT_NAMES,
  exceeds,
  METRIC_NAMES,
  type MetricName,
  OBJECT_METRICS,
  type ObjectMetric,
  type SiteMetric,
} from '../metrics.js';
import type { StoredRun } from '../store/records.js';
import { matchSites } from './match-sites.js';
import { objectValues } from './objects.js';
import { type MeasuredTrace, openSubject, type Reference, type SubjectOptions } from './subject.js';
import { metricValue, operationNames, operationOf, pairedSites, requireOperation, unrecorded } from './values.js';

export interface DiffOptions extends SubjectOptions {
  /** One for both sides, or one for each. By default a run keeps its own, and a trace takes the other side's. */
  machines?: readonly Machine[];
  /** Compare only this operation, and its sites per call. */
  operation?: string;
}

/** Null where a side did not record it, or lacks the operation. */
export interface MetricChange {
  a: number | null;
  b: number | null;
  /** b - a */
  change: number | null;
}

export type Changes<Metric extends string> = Partial<Record<Metric, MetricChange>>;

export interface SiteDiff {
  /** As B has it, or as A does where B lacks it. */
  site: string;
  /** As each side has it. They differ when the line has moved. */
  a: string | null;
  b: string | null;
  metrics: Changes<SiteMetric>;
}

/** An object is paired and named as a site is, by the line that allocates it. */
export interface ObjectDiff extends Omit<SiteDiff, 'metrics'> {
  metrics: Changes<ObjectMetric>;
}

export interface Diff {
  a: { trace: string; machine: string };
  b: { trace: string; machine: string };
  totals: Changes<MetricName>;
  /** Per call. */
  operations: { name: string; calls: MetricChange; metrics: Changes<MetricName> }[];
  /** Those that changed, the largest change first. */
  sites: SiteDiff[];
  /** The same, and always over the whole trace. */
  objects: ObjectDiff[];
  warnings: string[];
}

function changeOf([a, b]: (number | null)[]): MetricChange {
  if (a === null || b === null) return { a, b, change: null };
  return { a, b, change: exceeds(a, b) || exceeds(b, a) ? b - a : 0 };
}

function changesOf<Metric extends string>(
  metrics: readonly Metric[],
  valuesOf: (metric: Metric) => (number | null)[],
): Changes<Metric> {
  return Object.fromEntries(metrics.map((metric) => [metric, changeOf(valuesOf(metric))])) as Changes<Metric>;
}

function siteDiffs(sides: readonly MeasuredTrace[], operation: string | undefined): SiteDiff[] {
  const metrics: SiteMetric[] = operation === undefined ? [...COUNT_NAMES, 'stall'] : COUNT_NAMES;
  const size = ({ metrics }: SiteDiff, ...names: SiteMetric[]): number =>
    names.reduce((sum, name) => sum + Math.abs(metrics[name]?.change ?? 0), 0);
  const order: SiteMetric[][] = [['flushes', 'fences', 'msyncs'], ['stall'], COUNT_NAMES];
  const runs = sides.map(({ runs: [run] }) => run);
  return pairedSites(sides, runs, operation)
    .map((pair): SiteDiff => {
      const [a, b] = pair.map((entry) => entry?.site ?? null);
      const valuesOf = (metric: SiteMetric): (number | null)[] =>
        pair.map((entry, side) => (unrecorded(sides[side], metric) ? null : (entry?.values[metric] ?? 0)));
      return { site: (b ?? a) as string, a, b, metrics: changesOf(metrics, valuesOf) };
    })
    .filter((site) => size(site, ...metrics) > 0)
    .sort((x, y) => order.reduce((found, names) => found || size(y, ...names) - size(x, ...names), 0));
}

function objectDiffs(sides: readonly MeasuredTrace[]): ObjectDiff[] {
  const [before, after] = sides.map((side) => objectValues(side, side.runs[0]));
  if (!before || !after) return [];
  const size = ({ metrics }: ObjectDiff, name: ObjectMetric): number => Math.abs(metrics[name]?.change ?? 0);
  return matchSites(before, after)
    .map((pair): ObjectDiff => {
      const [a, b] = pair.map((entry) => entry?.site ?? null);
      const metrics = changesOf(OBJECT_METRICS, (metric) => pair.map((entry) => (entry ? entry.values[metric] : 0)));
      return { site: (b ?? a) as string, a, b, metrics };
    })
    .filter((object) => OBJECT_METRICS.some((name) => size(object, name) > 0))
    .sort((x, y) => size(y, 'stall') - size(x, 'stall') || size(y, 'bytes') - size(x, 'bytes'));
}

/** The machine for a trace. One from a database is validated as one from a file is, before the engine sees it. */
async function machineLike(other: StoredRun | undefined): Promise<Machine> {
  if (!other) return loadMachine();
  const { machineSchema } = await import('../../machine/schema.js');
  const { name, ...settings } = other.machine;
  return { name, ...parseWith(machineSchema, settings, `the machine of run ${other.id}`) };
}

/** Compares two traces or stored runs: in all, per call of each operation, per site and per object. Nothing is stored. */
export async function diff(a: Reference, b: Reference, options: DiffOptions = {}): Promise<Diff> {
  const { machines = [], operation } = options;
  if (machines.length > 2) {
    throw new InputError(`a diff takes one machine for both sides or one for each, not ${machines.length}`);
  }
  const opened = [await openSubject(a, options), await openSubject(b, options)];
  const sides: MeasuredTrace[] = [];
  for (const [side, { stored, measure }] of opened.entries()) {
    const machine = machines[side] ?? machines[0] ?? stored?.machine ?? (await machineLike(opened[1 - side].stored));
    sides.push(await measure([machine]));
  }
  if (operation !== undefined && !operationOf(sides[0], operation)) requireOperation(sides[1], operation);

  const compare = (name?: string): Changes<MetricName> =>
    changesOf(
      METRIC_NAMES.filter((metric) => appliesTo(metric, name === undefined ? 'trace' : 'operation')),
      (metric) => sides.map((side) => metricValue(side, side.runs[0], metric, name)),
    );
  const names = operation === undefined ? [...new Set(sides.flatMap(operationNames))] : [operation];
  const [first, second] = sides.map(({ name, runs }) => ({ trace: name, machine: runs[0].machine }));
  return {
    a: first,
    b: second,
    totals: compare(),
    operations: names.map((name) => ({
      name,
      calls: changeOf(sides.map((side) => operationOf(side, name)?.calls ?? 0)),
      metrics: compare(name),
    })),
    sites: siteDiffs(sides, operation),
    objects: objectDiffs(sides),
    warnings: [...new Set(sides.flatMap(({ warnings }) => warnings))],
  };
}
