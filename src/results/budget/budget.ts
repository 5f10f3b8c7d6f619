import { findNoPm, isNoPmNote } from '../../analysis/durability/no-pm.js';
import type { Machine } from '../../machine/schema.js';
import type { Run } from '../../replay/run.js';
import { InputError } from '../../support/errors.js';
import { sum } from '../../support/statistics.js';
import type { Trace } from '../../trace/trace.js';
import { type MeasuredTrace, openSubject, type Reference, type SubjectOptions } from '../compare/subject.js';
import {
  metricValue,
  operationNames,
  operationOf,
  pairedSites,
  requireOperation,
  type SitePair,
  siteValues,
  unrecorded,
} from '../compare/values.js';
import {
  type CountName,
  countOf,
  exceeds,
  isCount,
  type MetricName,
  type ObjectMetric,
  RUN_METRICS,
  type SiteMetric,
  type Unit,
  unitOf,
} from '../metrics.js';
import { type Budget, type BudgetRule, EVERY_OPERATION, type ObjectRule, readBudget } from './budget-file.js';
import { limitedObjects } from './object-limits.js';

const SITES_NAMED = 5;

export interface BudgetOptions extends SubjectOptions {
  /** Takes the place of the file's. */
  baseline?: Reference;
}

export interface BlamedSite {
  site: string;
  metric: SiteMetric | ObjectMetric;
  /** Per call, where the limit is on an operation. */
  value: number;
  /** Set when the site is named because it grew; null when it is named for its size. */
  baseline: number | null;
}

export interface BudgetCheck {
  operation: string | null;
  /** Only for a limit on objects, as it names them. */
  object?: string;
  metric: MetricName | ObjectMetric;
  unit: Unit;
  machine: string | null;
  worst: boolean;
  value: number;
  /** The limit as it was written, and as a number. */
  rule: string;
  limit: number;
  baseline: number | null;
  ok: boolean;
  /** For an exceeded limit: the sites that grew most, or else the largest. */
  sites: BlamedSite[];
}

export interface BudgetResult {
  trace: string;
  baseline: string | null;
  ok: boolean;
  exceeded: number;
  checks: BudgetCheck[];
  /** Why no limit was checked: the trace or its baseline stores nothing to PM. */
  errors: { rule: 'no-pm'; trace: string; message: string }[];
  warnings: string[];
}

/** A subject with its run on a rule's machine. */
interface Side {
  subject: MeasuredTrace;
  run?: Run;
}

type Sides = [now: Side, before: Side | undefined];

/** A limit that cannot be checked is an error, never a pass. */
function checkedValue({ subject, run }: Side, { metric, worst, operation }: BudgetRule): number {
  if (unrecorded(subject, metric))
    throw new InputError(`the limit on ${metric} cannot be checked: ${subject.name} did not record them`);
  const counted = operation === undefined ? undefined : requireOperation(subject, operation);
  const value =
    worst && counted ? countOf(counted.max, metric as CountName) : metricValue(subject, run, metric, operation);
  if (value === null) throw new InputError(`no call of "${operation}" ends in ${subject.name}, so it has no ${metric}`);
  return value;
}

function blame(rule: BudgetRule, now: Side, before: Side | undefined): BlamedSite[] {
  const { operation } = rule;
  const metric = isCount(rule.metric) ? rule.metric : RUN_METRICS[rule.metric].blame;
  const ranked = (pairs: SitePair[], compared: boolean): BlamedSite[] =>
    pairs
      .flatMap(([was, is]): BlamedSite[] => {
        const baseline = compared ? (was?.values[metric] ?? 0) : null;
        return is && exceeds(is.values[metric], baseline ?? 0)
          ? [{ site: is.site, metric, value: is.values[metric], baseline }]
          : [];
      })
      .sort((a, b) => b.value - (b.baseline ?? 0) - (a.value - (a.baseline ?? 0)))
      .slice(0, SITES_NAMED);
  const comparable = before && !unrecorded(before.subject, metric);
  const grown = comparable
    ? ranked(pairedSites([before.subject, now.subject], [before.run, now.run], operation), true)
    : [];
  if (grown.length > 0) return grown;
  return ranked(
    siteValues(now.subject, now.run, operation).map((site) => [undefined, site]),
    false,
  );
}

function verdictOf(
  { metric, machine, limit: { amount, factor, text } }: BudgetRule | ObjectRule,
  [now, before]: Sides,
  measure: (side: Side) => number,
): Omit<BudgetCheck, 'operation' | 'worst' | 'sites'> {
  const value = measure(now);
  const baseline = factor === undefined ? null : measure(before as Side);
  const limit = amount + (factor ?? 0) * (baseline ?? 0);
  const about = { metric, unit: unitOf(metric), machine: machine?.name ?? null };
  return { ...about, value, rule: text, limit, baseline, ok: !exceeds(value, limit) };
}

function check(rule: BudgetRule, sides: Sides): BudgetCheck {
  const verdict = verdictOf(rule, sides, (side) => checkedValue(side, rule));
  return {
    operation: rule.operation ?? null,
    ...verdict,
    worst: rule.worst,
    sites: verdict.ok ? [] : blame(rule, ...sides),
  };
}

function checkObjects(rule: ObjectRule, sides: Sides): BudgetCheck {
  const { object, metric } = rule;
  const objectsOf = ({ subject, run }: Side): ReturnType<typeof limitedObjects> => limitedObjects(subject, run, rule);
  const verdict = verdictOf(rule, sides, (side) => sum(objectsOf(side).map(({ value }) => value)));
  const largest = verdict.ok
    ? []
    : objectsOf(sides[0])
        .filter(({ value }) => value > 0)
        .slice(0, SITES_NAMED);
  const sites = largest.map((named) => ({ ...named, metric, baseline: null }));
  return { operation: null, object, ...verdict, worst: false, sites };
}

/** `*` becomes each operation. One that is new since the baseline has nothing to be compared with. */
function spelledOut(
  rule: BudgetRule,
  subject: MeasuredTrace,
  baseline: MeasuredTrace | undefined,
  warnings: string[],
): BudgetRule[] {
  if (rule.operation !== EVERY_OPERATION) return [rule];
  const all = operationNames(subject);
  if (all.length === 0) throw new InputError(`${subject.name} has no operations, so record it with --op`);
  const compared = rule.limit.factor === undefined ? undefined : baseline;
  const unmatched = new Set(compared ? all.filter((name) => !operationOf(compared, name)) : []);
  if (unmatched.size === all.length) throw new InputError(`${subject.name} and its baseline share no operation`);
  for (const name of unmatched) warnings.push(`"${name}" is not in the baseline, so it is not compared`);
  return all.filter((name) => !unmatched.has(name)).map((operation) => ({ ...rule, operation }));
}

/** Of a stored run there are only its counts to go by. */
async function noPmErrors({ name, counts }: MeasuredTrace, trace: Trace | undefined): Promise<BudgetResult['errors']> {
  const { store, ntstore, rmw } = counts.totals;
  const stored = store || ntstore || rmw ? undefined : 'no PM was seen: its trace has no store to it';
  const message = trace ? await findNoPm(trace) : (counts.warnings.find(isNoPmNote) ?? stored);
  return message ? [{ rule: 'no-pm', trace: name, message }] : [];
}

/** Checks a trace or a stored run against a budget. Nothing is stored. */
export async function checkBudget(
  budget: Budget | string,
  reference: Reference,
  options: BudgetOptions = {},
): Promise<BudgetResult> {
  const { rules, objectRules = [], baseline: named } = typeof budget === 'string' ? readBudget(budget) : budget;
  const earlier = options.baseline ?? named;
  const allRules = [...rules, ...objectRules];
  const relative = allRules.find(({ limit }) => limit.factor !== undefined);
  if (relative && earlier === undefined) {
    throw new InputError(`the limit on ${relative.metric} is "${relative.limit.text}", so name one with --baseline`);
  }
  const opened = await openSubject(reference, options);
  const openedBaseline = earlier === undefined ? undefined : await openSubject(earlier, options);
  const machines: Machine[] = [...new Set(allRules.flatMap(({ machine }) => machine ?? []))];
  const subject = await opened.measure(machines);
  const baseline = await openedBaseline?.measure(machines);

  const names = { trace: subject.name, baseline: baseline?.name ?? null };
  // Objects have their limits also in a program that persists nothing, and one that matches nothing is an error itself.
  const needsPm = rules.length > 0;
  const errors = needsPm ? await noPmErrors(subject, opened.trace) : [];
  if (baseline && needsPm) errors.push(...(await noPmErrors(baseline, openedBaseline?.trace)));
  if (errors.length > 0) return { ...names, ok: false, exceeded: 0, checks: [], errors, warnings: [] };

  const warnings = [...subject.warnings, ...(baseline?.warnings ?? [])];
  const sidesOf = ({ machine }: BudgetRule | ObjectRule): Sides => {
    const side = (of: MeasuredTrace): Side => ({ subject: of, run: machine && of.runs[machines.indexOf(machine)] });
    return [side(subject), baseline && side(baseline)];
  };
  const checks = [
    ...rules.flatMap((rule) => spelledOut(rule, subject, baseline, warnings)).map((rule) => check(rule, sidesOf(rule))),
    ...objectRules.map((rule) => checkObjects(rule, sidesOf(rule))),
  ];
  const exceeded = checks.filter(({ ok }) => !ok).length;
  return { ...names, ok: exceeded === 0, exceeded, checks, errors, warnings: [...new Set(warnings)] };
}
