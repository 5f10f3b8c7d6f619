import { COUNTED_KINDS, type OperationCounts, type Totals } from '../../analysis/count.js';
import { totalNs } from '../../replay/causes.js';
import type { Run } from '../../replay/run.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { type SiteRules, userSite } from '../../trace/sites.js';
import {
  COUNT_METRICS,
  COUNT_NAMES,
  countOf,
  isCount,
  type MetricName,
  RUN_METRICS,
  type SiteMetric,
} from '../metrics.js';
import { type MatchedSites, matchSites, type Weighted } from './match-sites.js';
import type { MeasuredTrace } from './subject.js';

const FLUSH_KINDS = ['clflush', 'clflushopt', 'clwb'];

/** Whether the trace's producer could not see what a metric counts, so that it is unknown rather than 0. */
export function unrecorded({ counts: { totals } }: MeasuredTrace, metric: string): boolean {
  if (FLUSH_KINDS.includes(metric) && totals.flush) return true;
  return isCount(metric) && totals[COUNT_METRICS[metric]] === null;
}

const indexes = new WeakMap<readonly object[], Map<string, object>>();

/** A trace can have thousands of operations and sites, and each is looked up many times. A list has one kind of key. */
function lookUp<Field extends string, Item extends Record<Field, string>>(
  items: readonly Item[],
  field: Field,
  key: string,
): Item | undefined {
  if (!indexes.has(items)) indexes.set(items, new Map(items.map((item) => [item[field], item])));
  return indexes.get(items)?.get(key) as Item | undefined;
}

export function operationNames({ counts }: MeasuredTrace): string[] {
  return counts.operations.map(({ name }) => name);
}

export function operationOf({ counts }: MeasuredTrace, name: string): OperationCounts | undefined {
  return lookUp(counts.operations, 'name', name);
}

export function requireOperation(subject: MeasuredTrace, name: string): OperationCounts {
  const operation = operationOf(subject, name);
  if (operation) return operation;
  const known = operationNames(subject);
  const advice = known.length > 0 ? suggest(name, known) : 'it has none, so record it with --op';
  throw new InputError(`${subject.name} has no operation "${name}"; ${advice}`);
}

/** A metric of the whole trace, or per call of one operation. Null where it is unknown. */
export function metricValue(
  subject: MeasuredTrace,
  run: Run | undefined,
  metric: MetricName,
  operation?: string,
): number | null {
  if (unrecorded(subject, metric)) return null;
  if (isCount(metric)) {
    if (operation === undefined) return countOf(subject.counts.totals, metric);
    const counted = operationOf(subject, operation);
    return counted ? countOf(counted.totals, metric) / counted.calls : null;
  }
  const { ofRun, ofOperation } = RUN_METRICS[metric];
  const timed = run && operation !== undefined ? lookUp(run.operations, 'name', operation) : undefined;
  return (operation === undefined ? run && ofRun?.(run) : timed && ofOperation?.(timed)) ?? null;
}

export interface SiteValues extends Weighted {
  values: Record<SiteMetric, number>;
}

const stalls = new WeakMap<Run, Map<string, number>>();

function stallsBySite(run: Run, rules: SiteRules | undefined): Map<string, number> {
  const known = stalls.get(run);
  if (known) return known;
  const bySite = new Map<string, number>();
  for (const { site: stack, stallNs } of run.detail.sites) {
    const site = userSite(stack, rules);
    bySite.set(site, (bySite.get(site) ?? 0) + totalNs(stallNs));
  }
  stalls.set(run, bySite);
  return bySite;
}

function eventsIn(totals: Totals | undefined): number {
  return COUNTED_KINDS.reduce((sum, kind) => sum + (totals?.[kind] ?? 0), 0);
}

/**
 * What each of the user's lines does: in all, or per call of one operation. A replay does not split a line's stalls
 * among the operations that use it, so an operation gets the share that it has of the line's events.
 */
export function siteValues(subject: MeasuredTrace, run: Run | undefined, operation?: string): SiteValues[] {
  const scope = operation === undefined ? { ...subject.counts, calls: 1 } : operationOf(subject, operation);
  if (!scope) return [];
  const stalled = run ? stallsBySite(run, subject.siteRules) : new Map<string, number>();
  const totalsBySite = new Map<string, Totals>(scope.sites.map(({ site, totals }) => [site, totals]));
  // A line can wait, as for a lock, without an event that is counted.
  const sites = new Set([...totalsBySite.keys(), ...(operation === undefined ? stalled.keys() : [])]);
  return [...sites].map((site) => {
    const weights = COUNT_NAMES.map((metric) => countOf(totalsBySite.get(site), metric) / scope.calls);
    const counts = Object.fromEntries(COUNT_NAMES.map((metric, index) => [metric, weights[index]]));
    const whole = lookUp(subject.counts.sites, 'site', site)?.totals;
    const share = operation === undefined ? 1 : eventsIn(totalsBySite.get(site)) / eventsIn(whole);
    const stall = (share * (stalled.get(site) ?? 0)) / scope.calls;
    const writes = counts.stores + counts.ntstores + counts.atomics + counts.flushes;
    return { site, weights, values: { ...counts, stall, writes } as SiteValues['values'] };
  });
}

export type SitePair = MatchedSites<SiteValues>;

export function pairedSites(
  subjects: readonly MeasuredTrace[],
  runs: readonly (Run | undefined)[],
  operation?: string,
): SitePair[] {
  return matchSites(siteValues(subjects[0], runs[0], operation), siteValues(subjects[1], runs[1], operation));
}
