import { advise } from '../../analysis/advise/advise.js';
import { check } from '../../analysis/check/check.js';
import type { CheckResult } from '../../analysis/check/result.js';
import { RULES } from '../../analysis/check/rules.js';
import type { Suppression } from '../../analysis/check/suppressions.js';
import type { StoredRun } from '../../results/store/records.js';
import { InputError } from '../../support/errors.js';
import type { Trace } from '../../trace/trace.js';
import { number, readable } from '../format.js';
import type { Analyses, Call, Checked } from '../model.js';
import { type CallRequest, chooseCalls } from './choose-calls.js';
import { notesOf } from './digest.js';
import { followCalls } from './follow-calls.js';

const [MOST_FINDINGS, MOST_FRAMES, MOST_CALLS] = [200, 16, 8];
const MOST_FIXES = { first: 12, other: 6 };
/** Pricing a fix takes a replay, so these are the events that advice may replay unasked. */
const ADVICE_EVENTS = 40_000_000;

export interface AnalysisOptions {
  /** How many fixes to price. By default up to 12, fewer for a long trace. */
  fixes?: number;
  /** Which call of an operation to show event by event, by the operation's name; by default a typical one. */
  calls?: ReadonlyMap<string, CallRequest['which']>;
  suppressions?: readonly Suppression[];
}

function digestCheck({ errors, warnings, partial, findings }: CheckResult): Checked {
  const ordered = [...findings.slice(0, errors), ...findings.slice(errors).sort((a, b) => b.count - a.count)];
  const noted = ordered.slice(0, MOST_FINDINGS).map(({ rule, count, bytes, address, ...finding }) => ({
    ...{ rule, count, bytes, address },
    isError: finding.severity === 'error',
    message: readable(finding.message, 400),
    fix: RULES[rule].fix,
    site: readable(finding.site),
    operation: finding.operation && readable(finding.operation),
    stack: finding.severity === 'error' ? finding.stack.slice(0, MOST_FRAMES).map((frame) => readable(frame)) : [],
  }));
  return { errors, warnings, partial, findings: noted };
}

async function callsOf(trace: Trace, stored: StoredRun, shown: string[], options: AnalysisOptions): Promise<Call[]> {
  const names = [...new Set([...(options.calls?.keys() ?? []), ...shown.slice(0, MOST_CALLS)])];
  const requests = names.flatMap((name): CallRequest[] => {
    const operation = stored.run.operations.find((candidate) => candidate.name === name);
    return operation && shown.includes(name) ? [{ operation, which: options.calls?.get(name) ?? 'typical' }] : [];
  });
  if (requests.length === 0) return [];
  const chosen = await chooseCalls(trace, stored.machine, requests);
  for (const { operation, which } of requests) {
    if (typeof which !== 'number' || chosen.some(({ name }) => name === operation.name)) continue;
    throw new InputError(`no thread of ${trace.name} calls ${operation.name} ${which} times`);
  }
  const followed = await followCalls(trace, stored.machine, chosen);
  return followed.map(({ name, ...call }) => ({ ...call, operation: shown.indexOf(name) }));
}

/** Checks a run's trace, prices fixes and follows calls. `shown` lists the report's operations; `place` is the machine's. */
export async function analyse(
  trace: Trace,
  stored: StoredRun,
  shown: string[],
  place: keyof typeof MOST_FIXES,
  options: AnalysisOptions,
): Promise<Analyses> {
  const { machine, events } = stored;
  const analyses: Analyses = { calls: await callsOf(trace, stored, shown, options), notes: [] };
  const { notes } = analyses;
  if (machine.memoryMode.enabled || machine.persistence.model !== 'x86') {
    notes.push(`durability is checked only where x86 rules hold, which on ${machine.name} they do not`);
    return { ...analyses, notes: notesOf(notes) };
  }
  const checked = await check(trace, { machine, suppressions: options.suppressions });
  analyses.checked = digestCheck(checked);
  notes.push(
    ...checked.notes,
    ...(checked.suppressed ? [`findings hidden by suppressions: ${checked.suppressed}`] : []),
  );
  const limit = options.fixes ?? Math.min(MOST_FIXES[place], Math.floor(ADVICE_EVENTS / events));
  if (limit > 0) {
    const advised = await advise(trace, { machine, limit });
    analyses.advice = advised.advice.map(({ operations: _, description, site, operation, ...advice }) => ({
      ...advice,
      description: readable(description, 400),
      site: site && readable(site),
      operation: operation && readable(operation),
    }));
    notes.push(...advised.notes);
  } else {
    notes.push(`no fixes were priced; each takes a replay of ${number(events)} events, and --fixes N asks for N`);
  }
  return { ...analyses, notes: notesOf(notes.filter((note) => !stored.run.warnings.includes(note))) };
}
