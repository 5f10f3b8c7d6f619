import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import type { Trace } from '../../trace/trace.js';
import { type CheckOptions, checkWithSurvey } from '../check/check.js';
import type { CheckResult } from '../check/result.js';
import { caveatsOf, seesIdleFences } from '../durability/caveats.js';
import { type Candidate, candidatesOf } from './candidates.js';
import { advisePlacement } from './placement/advise-placement.js';
import { bestShare, beyondLimit, DEFAULT_LIMIT, NOTICEABLE_SHARE, price, WORTHWHILE_SHARE } from './pricing.js';
import { inReadings, replayVariants } from './readings.js';
import { planRepairs } from './repair/plan.js';
import { tryRepairs } from './repair/trial.js';
import type { Advice, AdviceResult, Repair } from './result.js';
import type { Subject } from './rewriter.js';
import { SourceLines } from './source-lines.js';
import { Survey } from './survey.js';

export interface AdviseOptions {
  machine?: Machine;
  /** How many changes to price, and how many repairs. Each takes a replay. */
  limit?: number;
  /** Also advise on what libraries do on their own behalf. */
  library?: boolean;
  /** Also choose objects to move to this many bytes of DRAM. */
  dramBudget?: number;
  onProgress?(replays: number, total: number): void;
}

/** Changes to code come before a change of hardware, and one that may lose data comes after those that cannot. */
function ranked(advice: Advice[]): Advice[] {
  const tier = ({ change, durability }: Advice): number =>
    change === 'use-eadr'
      ? 2
      : Number(durability === 'unknown' || (change === 'move-to-dram' && durability === 'changed'));
  return advice.sort((a, b) => tier(a) - tier(b) || b.savedNs - a.savedNs);
}

/** Checks a trace, and keeps what that has learnt of it. */
export async function checkSubject(
  trace: Trace,
  checking: CheckOptions & Pick<Subject, 'machine'>,
): Promise<{ subject: Subject; checked: CheckResult }> {
  const { checked, volatileSites } = await checkWithSurvey(trace, checking);
  return { subject: { trace, machine: checking.machine, volatileSites }, checked };
}

type Limits = Pick<AdviseOptions, 'limit' | 'dramBudget' | 'onProgress'>;
/** Every change that was priced is in `advice`, in no order. */
type Unranked = Omit<AdviceResult, 'minor'>;

async function adviseOnSyncs(
  subject: Subject,
  checking: CheckOptions,
  { findings }: CheckResult,
  { limit = DEFAULT_LIMIT, dramBudget, onProgress }: Limits,
): Promise<Unranked> {
  const { trace, machine } = subject;
  const lines = new SourceLines(trace, checking.library ?? false);
  const survey = new Survey(lines, machine.lineBytes, trace.info);
  const [before] = await replayVariants(subject, [{ edit: survey }]);
  const { timeNs, threads, warnings } = before.run;
  const nothing = { trace: trace.name, machine: machine.name, timeNs, priced: 0, hidden: 0, repairs: [], advice: [] };
  const noPm = findings.find(({ rule }) => rule === 'no-pm');
  // A program that persists nothing is no mistake where the question is what belongs in DRAM.
  if (noPm) return { ...nothing, notes: dramBudget === undefined ? [noPm.message] : warnings };
  if (trace.info.level === 'memory' || trace.info.unrecorded.includes('flushes')) {
    const blind = `flushes were not recorded, so there is nothing ${dramBudget === undefined ? '' : 'else '}to advise on`;
    return { ...nothing, notes: [...warnings, ...before.notes, blind] };
  }

  const suggested = candidatesOf(survey, lines, machine, threads.length);
  const isKnown = ({ change }: Candidate): boolean => change !== 'drop-redundant-fences' || seesIdleFences(trace.info);
  const candidates = suggested.candidates.filter(isKnown);
  const { plans, notes: planNotes } = await planRepairs(subject, findings);
  const total = 1 + Math.min(limit, plans.length) + Math.min(limit, candidates.length);
  const repairs: Repair[] = [];
  for (const reading of inReadings(plans.slice(0, limit), before)) {
    onProgress?.(1 + repairs.length, total);
    repairs.push(...(await tryRepairs(reading, { subject, checking, run: before.run, findings })));
  }
  const advice: Advice[] = [];
  for (const reading of inReadings(candidates.slice(0, limit), before)) {
    onProgress?.(1 + repairs.length + advice.length, total);
    const outcomes = await replayVariants(subject, reading);
    advice.push(...reading.map((candidate, at) => price(candidate, before, outcomes[at])));
  }
  return {
    ...nothing,
    priced: advice.length,
    hidden: suggested.hidden,
    repairs,
    advice,
    notes: [
      ...warnings,
      ...before.notes,
      ...caveatsOf(trace.info),
      ...planNotes,
      ...beyondLimit(plans.length, limit, `first ${limit}`, 'repairs'),
      ...beyondLimit(candidates.length, limit, `${limit} most promising`, 'changes'),
    ],
  };
}

/** `advise`, for a caller that has checked the trace. It repairs only the findings that it is given. */
export async function adviseChecked(
  subject: Subject,
  checking: CheckOptions,
  checked: CheckResult,
  limits: Limits,
): Promise<AdviceResult> {
  const { dramBudget } = limits;
  const placed =
    dramBudget === undefined
      ? undefined
      : await advisePlacement(subject.trace, subject.machine, { ...limits, dramBudget });
  const { advice, notes, ...rest } = await adviseOnSyncs(subject, checking, checked, limits);
  const all = [...advice, ...(placed?.moves ?? [])];
  const isWorthwhile = (change: Advice): boolean => bestShare(change) >= WORTHWHILE_SHARE;
  return {
    ...rest,
    priced: rest.priced + (placed?.priced ?? 0),
    advice: ranked(all.filter(isWorthwhile)),
    minor: ranked(all.filter((change) => !isWorthwhile(change) && bestShare(change) >= NOTICEABLE_SHARE)),
    ...(placed && { placement: placed.placement }),
    notes: [...notes, ...(placed?.notes ?? [])],
  };
}

/** Says where a program lacks a flush or fence, and ranks what to change, by replaying its trace with each edit made. */
export async function advise(trace: Trace, options: AdviseOptions = {}): Promise<AdviceResult> {
  const checking = { machine: options.machine ?? (await loadMachine()), library: options.library };
  const { subject, checked } = await checkSubject(trace, checking);
  return adviseChecked(subject, checking, checked, options);
}
