import type { Run } from '../../../replay/run.js';
import { KIND_NAMES } from '../../../trace/kind-names.js';
import { type CheckOptions, checkWithSurvey } from '../../check/check.js';
import type { Finding } from '../../check/result.js';
import { gainNs, gainShare, NOTICEABLE_SHARE, operationTimes } from '../pricing.js';
import { replayVariants } from '../readings.js';
import type { Repair } from '../result.js';
import { drainAll, editedTrace, Rewriter, type Subject } from '../rewriter.js';
import { type Fencing, insertion } from './insertion.js';
import { siteOf } from './levels.js';
import { lostStacks } from './lost.js';
import type { RepairPlan } from './plan.js';

/** The program as it is, and how it was checked. */
export interface Baseline {
  subject: Subject;
  checking: CheckOptions;
  run: Run;
  findings: readonly Finding[];
}

const IN_HARDWARE_TRANSACTION =
  'the stores are in a hardware transaction, which a flush would abort; add it after the end';
const USES_MSYNC = 'the program persists with msync, which is the call to add unless its file is on real PM';

interface Rehearsal {
  count: number;
  /** The runs on behalf of callers that lose no store. */
  needless: number;
  speculated: boolean;
  fencing: Fencing;
}

/** Runs each edit once, to learn how often the added code runs and whether it needs a fence of its own. */
async function rehearse(plans: readonly RepairPlan[], subject: Subject): Promise<Rehearsal[]> {
  const lanes = plans.map((plan) => {
    const seen = { count: 0, needless: 0, speculated: false };
    const edit = insertion(plan, plan.points.lacks === 'flush' ? 'if-needed' : 'always', (burst) => {
      seen.count++;
      if (plan.points.lacks === 'flush' && !burst.storeSites.some(plan.isLost)) seen.needless++;
      seen.speculated ||= burst.speculated;
    });
    return { seen, rewriter: new Rewriter(subject, edit) };
  });
  await drainAll(
    subject.trace,
    lanes.map(({ rewriter }) => rewriter),
  );
  return lanes.map(({ seen, rewriter }) => ({ ...seen, fencing: rewriter.addedFences > 0 ? 'always' : 'never' }));
}

/** A finding of the edited trace that the repair should have removed, or an error that it has caused. */
function objectionTo(
  { stacks }: RepairPlan,
  before: readonly Finding[],
  after: readonly Finding[],
): Finding | undefined {
  const [, left] = [...lostStacks(after)].find(([stack]) => stacks.has(stack)) ?? [];
  const known = new Set(before.map(({ rule, site }) => `${rule} ${site}`));
  const isNew = ({ severity, rule, site }: Finding): boolean => severity === 'error' && !known.has(`${rule} ${site}`);
  return left?.[0] ?? after.find(isNew);
}

/** Checks the repaired trace, and says what the repair does. `after` is its replay. */
async function judge(plan: RepairPlan, rehearsal: Rehearsal, after: Run, baseline: Baseline): Promise<Repair> {
  const { subject, checking, run: before } = baseline;
  const { count, needless, speculated, fencing } = rehearsal;
  const repaired = editedTrace(subject, () => insertion(plan, fencing));
  // A repair flushes only what was taken to be persistent, so the survey of the heap still holds.
  const { checked } = await checkWithSurvey(repaired, checking, subject.volatileSites);
  const objection = objectionTo(plan, baseline.findings, checked.findings);

  const { lacks } = plan.points;
  const last = [...plan.group].reduce((a, b) => (b.level.line > a.level.line ? b : a));
  const instructions = [
    ...(lacks === 'flush' ? [KIND_NAMES[plan.flushKind]] : []),
    ...(fencing === 'always' ? ['sfence'] : []),
  ];
  const operations = operationTimes(before, after);
  const [worst] = operations
    .filter((operation) => gainShare(operation) <= -NOTICEABLE_SHARE)
    .sort((a, b) => gainNs(a) - gainNs(b));
  const caveats = [
    objection && `with it, check reports ${objection.rule} at ${objection.site}`,
    needless > 0 &&
      `${needless} of its ${count} runs are for callers that lose nothing, so it may be cheaper in the others`,
    speculated && IN_HARDWARE_TRANSACTION,
    plan.syncsOnlyByMsync && USES_MSYNC,
  ];
  return {
    change: `add-${lacks}`,
    description: `add ${instructions.join(' and ')}`,
    site: siteOf(last.level, subject.trace.info.siteRules),
    instructions,
    count,
    findings: plan.findings.map(({ rule, severity, site }) => ({ rule, severity, site })),
    verified: objection === undefined,
    addedNs: after.timeNs - before.timeNs,
    addedShare: (after.timeNs - before.timeNs) / (before.timeNs || 1),
    operation: worst?.name ?? null,
    addedNsPerOperation: worst ? worst.afterNs - worst.beforeNs : null,
    operations,
    caveat: caveats.filter(Boolean).join('; ') || null,
  };
}

/** Makes each repair in the trace, checks the result, and replays it. They share what readings they can. */
export async function tryRepairs(plans: readonly RepairPlan[], baseline: Baseline): Promise<Repair[]> {
  const rehearsals = await rehearse(plans, baseline.subject);
  const variants = plans.map((plan, at) => ({ edit: insertion(plan, rehearsals[at].fencing) }));
  const outcomes = await replayVariants(baseline.subject, variants);
  const repairs: Repair[] = [];
  for (const [at, plan] of plans.entries()) repairs.push(await judge(plan, rehearsals[at], outcomes[at].run, baseline));
  return repairs;
}
