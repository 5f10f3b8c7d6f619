import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import type { Run } from '../../replay/run.js';
import type { Trace } from '../../trace/trace.js';
import { caveatsOf, seesIdleFences } from '../durability/caveats.js';
import { type Candidate, candidatesOf } from './candidates.js';
import type { Advice, AdviceResult } from './result.js';
import { type Edit, Rewriter } from './rewriter.js';
import { SourceLines } from './source-lines.js';
import { Survey } from './survey.js';

const DEFAULT_LIMIT = 12;
/** A change is shown if it saves this share of the whole time, or of an operation's. */
const LEAST_SHARE = 0.001;

export interface AdviseOptions {
  machine?: Machine;
  /** How many changes to price. Each takes a replay. */
  limit?: number;
  onProgress?(replays: number, total: number): void;
}

interface Outcome {
  run: Run;
  signature: number;
  hasEadr: boolean;
  notes: string[];
}

async function replayEdited(trace: Trace, machine: Machine, edit: Edit): Promise<Outcome> {
  const rewriter = new Rewriter(trace, machine, edit);
  const run = await replay(rewriter.trace(), machine);
  const { signature, durability } = rewriter;
  return { run, signature, hasEadr: durability.policy.cachesAreDurable, notes: durability.notes() };
}

function price({ edit: _, machine, ...candidate }: Candidate, before: Outcome, after: Outcome): Advice {
  const operations = before.run.operations.map(({ name, calls, meanNs }, index) => {
    return { name, calls, beforeNs: meanNs, afterNs: after.run.operations[index].meanNs };
  });
  const gain = ({ calls, beforeNs, afterNs }: Advice['operations'][number]): number => calls * (beforeNs - afterNs);
  const [best] = operations.filter((operation) => gain(operation) > 0).sort((a, b) => gain(b) - gain(a));
  const savedNs = before.run.timeNs - after.run.timeNs;
  return {
    ...candidate,
    savedNs,
    savedShare: savedNs / (before.run.timeNs || 1),
    operation: best?.name ?? null,
    savedNsPerOperation: best ? best.beforeNs - best.afterNs : null,
    operations,
    // Durable caches can only bring a store's persist forward.
    durability:
      machine && !before.hasEadr ? 'stronger' : before.signature === after.signature ? 'unchanged' : 'changed',
  };
}

function isWorthwhile({ savedNs, savedShare, operations }: Advice): boolean {
  const shares = operations.map(({ beforeNs, afterNs }) => 1 - afterNs / beforeNs);
  return savedNs > 0 && [savedShare, ...shares].some((share) => share >= LEAST_SHARE);
}

/** Ranks what to change in a program, by replaying its trace with each change made. */
export async function advise(trace: Trace, options: AdviseOptions = {}): Promise<AdviceResult> {
  const { limit = DEFAULT_LIMIT } = options;
  const machine = options.machine ?? (await loadMachine());
  const lines = new SourceLines(trace);
  const survey = new Survey(lines, machine.lineBytes);
  const before = await replayEdited(trace, machine, survey);
  const isBlind = trace.info.level === 'memory' || trace.info.unrecorded.includes('flushes');
  const isKnown = ({ change }: Candidate): boolean => change !== 'drop-redundant-fences' || seesIdleFences(trace.info);
  const candidates = isBlind ? [] : candidatesOf(survey, lines, machine, before.run.threads.length).filter(isKnown);
  const chosen = candidates.slice(0, limit);
  const priced: Advice[] = [];
  for (const candidate of chosen) {
    options.onProgress?.(priced.length + 1, chosen.length + 1);
    priced.push(price(candidate, before, await replayEdited(trace, candidate.machine ?? machine, candidate.edit)));
  }
  const advice = priced.filter(isWorthwhile).sort((a, b) => b.savedNs - a.savedNs);
  const notes = [...before.run.warnings, ...before.notes];
  notes.push(...(isBlind ? ['flushes were not recorded, so there is nothing to advise on'] : caveatsOf(trace.info)));
  if (candidates.length > limit) {
    notes.push(`only the ${limit} most promising of ${candidates.length} changes were priced; the limit can be raised`);
  }
  return { trace: trace.name, machine: machine.name, timeNs: before.run.timeNs, priced: priced.length, advice, notes };
}
