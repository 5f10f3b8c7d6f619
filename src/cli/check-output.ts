import type { CheckResult, Finding, StackShare } from '../analysis/check/result.js';
import { POSSIBLE_RACE, RULE_NAMES, RULES, type Rule } from '../analysis/check/rules.js';
import { plural } from '../support/plural.js';
import type { Output, Table } from './print.js';

/** More errors than this would not fit a screen in full, so they become a table. */
const ERRORS_IN_FULL = 3;
const ROWS_SHOWN = 20;
const STACKS_SHOWN = 2;
const FRAMES_SHOWN = 6;

function meaningOf({ rule, severity }: Finding): Rule {
  return rule === 'persist-race' && severity === 'warning' ? POSSIBLE_RACE : RULES[rule];
}

function exampleOf({ address, pool, offset, object, objectOffset, event, thread, operation }: Finding): string {
  // On the heap the pool is the object, and a mapping says no more than its file.
  const inObject = object && objectOffset !== offset && `object from ${object} + ${objectOffset}`;
  const places = [pool && `${pool} + ${offset}`, inObject].filter(Boolean).join('; ');
  const where = address && (places ? `${address} (${places})` : address);
  return [where, `event ${event}`, `thread ${thread}`, operation && `in ${operation}`].filter(Boolean).join(', ');
}

function stackLines(stacks: readonly StackShare[], unit: string, showsAll: boolean): string[] {
  if (stacks.length === 1 && stacks[0].stack.length <= 1) return [];
  const shown = showsAll ? stacks : stacks.slice(0, STACKS_SHOWN);
  const more = stacks.length - shown.length;
  return [
    ...shown.flatMap(({ stack, count }) => [
      ...(stacks.length > 1 ? [`  ${plural(count, unit)} from`] : []),
      ...stack.slice(0, showsAll ? undefined : FRAMES_SHOWN).map((frame) => `    ${frame}`),
    ]),
    ...(more > 0 ? [`  and ${plural(more, 'more call stack')}, which --stacks shows`] : []),
  ];
}

function inFull(finding: Finding, showsAll: boolean): string[] {
  const { rule, severity, site, message, stacks } = finding;
  const { unit, fix } = meaningOf(finding);
  if (unit === 'trace') return [`error ${rule}: ${message}`, ''];
  return [
    `${severity} ${rule} at ${site}`,
    `  ${message}`,
    `  first: ${exampleOf(finding)}`,
    ...stackLines(stacks, unit, showsAll),
    `  ${fix}`,
    '',
  ];
}

/** Errors and risks to the data come before waste, and then the most frequent. */
function worstFirst(findings: readonly Finding[]): Finding[] {
  const isWaste = ({ rule }: Finding): number => Number(RULE_NAMES.indexOf(rule) >= RULE_NAMES.indexOf('overwritten'));
  return findings.toSorted((a, b) => isWaste(a) - isWaste(b) || b.count - a.count);
}

function tableOf(title: string, findings: readonly Finding[]): Table {
  return {
    title: findings.length > ROWS_SHOWN ? `${title} (the worst ${ROWS_SHOWN} of ${findings.length})` : title,
    columns: ['rule', 'count', 'site', 'first address', 'first event'],
    rows: findings
      .slice(0, ROWS_SHOWN)
      .map(({ rule, count, site, address, event }) => [rule, count, site, address, event]),
  };
}

function legendOf(findings: readonly Finding[]): string[] {
  const lines = findings.map((finding) => {
    const { unit, summary, fix } = meaningOf(finding);
    const name = meaningOf(finding) === POSSIBLE_RACE ? `${finding.rule} (warning)` : finding.rule;
    return `${name}: a ${unit} ${summary}. ${fix}`;
  });
  return lines.length > 0 ? [...new Set(lines), ''] : [];
}

function totalsOf({ errors, warnings, suppressed, hidden, events, partial }: CheckResult): string[] {
  const totals = [plural(errors, 'error'), plural(warnings, 'warning'), suppressed > 0 && `${suppressed} suppressed`];
  return [
    `${totals.filter(Boolean).join(', ')} in ${plural(events, 'event')}.`,
    ...(hidden > 0 ? [`--library shows ${hidden} more, about what libraries do on their own behalf.`] : []),
    ...(partial ? ['Durability was not checked: the trace does not record both flushes and fences.'] : []),
  ];
}

export function checkOutput(result: CheckResult, showsAll = false): Output {
  const { findings } = result;
  const ofTrace = findings.filter(({ rule }) => RULES[rule].unit === 'trace');
  const errors = worstFirst(findings.slice(ofTrace.length, result.errors));
  const warnings = worstFirst(findings.slice(result.errors));
  const [listedErrors, listedWarnings] = showsAll ? [[], []] : [errors.length > ERRORS_IN_FULL ? errors : [], warnings];
  const full = [...ofTrace, ...(listedErrors.length > 0 ? [] : errors), ...(showsAll ? warnings : [])];
  const columns = ['rule', 'severity', 'count', 'bytes', 'site', 'address', 'event', 'thread', 'operation'] as const;
  return {
    json: result,
    tables: [tableOf('Errors', listedErrors), tableOf('Warnings', listedWarnings)],
    csv: { columns: [...columns], rows: findings.map((finding) => columns.map((column) => finding[column])) },
    summary: [
      ...legendOf([...listedErrors.slice(0, ROWS_SHOWN), ...listedWarnings.slice(0, ROWS_SHOWN)]),
      ...full.flatMap((finding) => inFull(finding, showsAll)),
      ...totalsOf(result),
      ...(listedErrors.length > 0 ? ['--stacks shows each finding in full.'] : []),
    ],
  };
}
