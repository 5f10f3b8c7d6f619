import { adviseChecked, checkSubject } from '../../analysis/advise/advise.js';
import type { Subject } from '../../analysis/advise/rewriter.js';
import type { Suppression } from '../../analysis/check/suppressions.js';
import type { ObjectCounts } from '../../analysis/count/counts.js';
import type { StoredRun } from '../../results/store/records.js';
import { InputError } from '../../support/errors.js';
import { shortNumber } from '../../support/numbers.js';
import type { Analyses, CallDigest } from '../model.js';
import { type CallRequest, chooseCalls } from './choose-calls.js';
import { notesOf } from './digest.js';
import { followCalls } from './follow-calls.js';
import type { WeighedTrace } from './limits.js';
import { placementOf } from './placement.js';
import { digestAdvice, digestCheck } from './verdicts.js';

const MOST_CALLS = 8;
const MOST_FIXES = { first: 12, other: 6 };
/** Pricing a fix takes a replay, so this is the work that advice may take unasked. The curve may take as much. */
const ADVICE_WORK = 40_000_000;

export interface AnalysisOptions {
  /** How many fixes to price. By default up to 12, fewer for a long trace. */
  fixes?: number;
  /** Which call of an operation to show event by event, by the operation's name; by default a typical one. */
  calls?: ReadonlyMap<string, CallRequest['which']>;
  suppressions?: readonly Suppression[];
  /** Also show the findings and fixes that are a library's own. */
  library?: boolean;
  /** Choose the objects to move to this many bytes of DRAM. */
  dramBudget?: number;
}

interface AnalysedTrace extends WeighedTrace {
  /** The operations that the report lists. */
  shown: string[];
  objects: readonly ObjectCounts[];
}

async function callsOf(
  { trace, volatileSites }: Subject,
  stored: StoredRun,
  shown: string[],
  options: AnalysisOptions,
): Promise<CallDigest[]> {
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
  const followed = await followCalls(trace, stored.machine, chosen, volatileSites);
  return followed.map(({ name, ...call }) => ({ ...call, operation: shown.indexOf(name) }));
}

/** Checks a run's trace, prices fixes and follows calls. */
async function judge(
  { trace, work, shown }: AnalysedTrace,
  stored: StoredRun,
  place: keyof typeof MOST_FIXES,
  options: AnalysisOptions,
): Promise<Analyses> {
  const { machine, events } = stored;
  if (machine.memoryMode.enabled || machine.persistence.model !== 'x86') {
    const note = `durability is checked only where x86 rules hold, which on ${machine.name} they do not`;
    return { calls: await callsOf({ trace, machine }, stored, shown, options), notes: notesOf([note]) };
  }
  const checking = { machine, suppressions: options.suppressions, library: options.library };
  const { subject, checked } = await checkSubject(trace, checking);
  const calls = await callsOf(subject, stored, shown, options);
  // The top of the page gives the cause. There is nothing to judge, and nothing to advise.
  if (checked.findings.some(({ rule }) => rule === 'no-pm')) return { calls, notes: [] };

  const limit = options.fixes ?? Math.min(MOST_FIXES[place], Math.floor(ADVICE_WORK / work));
  const advised = limit > 0 ? await adviseChecked(subject, checking, checked, { limit }) : undefined;
  const unpriced = `no fixes were priced; each takes a replay of ${shortNumber(events)} events, and --fixes N asks for N`;
  const notes = [
    ...checked.notes,
    ...(checked.suppressed ? [`findings hidden by suppressions: ${checked.suppressed}`] : []),
    ...(checked.hidden ? [`findings hidden as a library's own: ${checked.hidden}; --library shows them`] : []),
    ...(advised?.notes ?? [unpriced]),
  ];
  return {
    calls,
    checked: digestCheck(checked),
    ...(advised && digestAdvice(advised)),
    notes: notesOf(notes.filter((note) => !stored.run.warnings.includes(note))),
  };
}

/** All that needs the trace itself. `place` is the machine's among those of the report. */
export async function analyse(
  subject: AnalysedTrace,
  stored: StoredRun,
  place: keyof typeof MOST_FIXES,
  options: AnalysisOptions,
): Promise<Analyses> {
  const { trace, work, objects } = subject;
  const replays = place === 'first' && options.fixes !== 0 ? ADVICE_WORK / work : 0;
  const placed = await placementOf(trace, stored.machine, { objects, replays, dramBudget: options.dramBudget });
  const judged = await judge(subject, stored, place, options);
  return { ...judged, ...placed, notes: [...judged.notes, ...notesOf(placed.notes)] };
}
