import type { Run } from '../../replay/run.js';
import type { Candidate } from './candidates.js';
import type { EditedRun } from './readings.js';
import type { Advice, OperationTimes } from './result.js';

export const DEFAULT_LIMIT = 12;
/** The share of an operation's time, or of the whole, that a change must save to be advised. */
export const WORTHWHILE_SHARE = 0.01;
/** Below this, a saving is not told apart from the shifts in timing that any edit makes. */
export const NOTICEABLE_SHARE = 0.001;

export function operationTimes(before: Run, after: Run): OperationTimes[] {
  const afterNs = new Map(after.operations.map(({ name, meanNs }) => [name, meanNs]));
  return before.operations.map(({ name, calls, meanNs }) => {
    return { name, calls, beforeNs: meanNs, afterNs: afterNs.get(name) ?? meanNs };
  });
}

/** What all the calls of an operation gain together. */
export function gainNs({ calls, beforeNs, afterNs }: OperationTimes): number {
  return calls * (beforeNs - afterNs);
}

export function gainShare({ beforeNs, afterNs }: OperationTimes): number {
  return beforeNs > 0 ? 1 - afterNs / beforeNs : 0;
}

/** The most that a change saves of the whole, or of any one operation. */
export function bestShare({
  savedNs,
  savedShare,
  operations,
}: Pick<Advice, 'savedNs' | 'savedShare' | 'operations'>): number {
  return savedNs > 0 ? operations.reduce((most, operation) => Math.max(most, gainShare(operation)), savedShare) : 0;
}

function durabilityOf({ machine, isBlind }: Candidate, before: EditedRun, after: EditedRun): Advice['durability'] {
  // Durable caches can only bring a store's persist forward.
  if (machine && !before.hasEadr) return 'stronger';
  if (before.signature !== after.signature) return 'changed';
  return isBlind ? 'unknown' : 'unchanged';
}

/** What the second run saves on the first. */
export function savingOf(
  before: Run,
  after: Run,
): Pick<Advice, 'savedNs' | 'savedShare' | 'operations' | 'operation' | 'savedNsPerOperation'> {
  const operations = operationTimes(before, after);
  const savedNs = before.timeNs - after.timeNs;
  const saving = { savedNs, savedShare: savedNs / (before.timeNs || 1), operations };
  const least = bestShare(saving) >= WORTHWHILE_SHARE ? WORTHWHILE_SHARE : NOTICEABLE_SHARE;
  const [best] = operations.filter((operation) => gainShare(operation) >= least).sort((a, b) => gainNs(b) - gainNs(a));
  return { ...saving, operation: best?.name ?? null, savedNsPerOperation: best ? best.beforeNs - best.afterNs : null };
}

export function price(candidate: Candidate, before: EditedRun, after: EditedRun): Advice {
  const { change, description, site, count, caveat } = candidate;
  return {
    change,
    description,
    site,
    count,
    caveat,
    ...savingOf(before.run, after.run),
    durability: durabilityOf(candidate, before, after),
  };
}

export function beyondLimit(found: number, limit: number, which: string, what: string): string[] {
  return found > limit ? [`only the ${which} of ${found} ${what} were priced; the limit can be raised`] : [];
}
