import { breathe } from '../../support/cleanup.js';
import type { Cursor } from './cursor.js';
import { causeOf, explain } from './explain.js';
import { writeImageFiles } from './image-files.js';
import type { CrashVerdict, Judge } from './judge.js';
import type { CrashPoints } from './points.js';
import type { CrashFailure } from './result.js';
import { failureFolder } from './saved-failures.js';
import { shrink } from './shrink.js';
import { Interrupted } from './stops.js';

export const MOST_EXPLAINED = 10;

/** Shrinks the first failures that a judge met, and merges those of one cause. After `halt` they stay as they are. */
export async function explainFailures(
  cursor: Cursor,
  points: CrashPoints,
  judge: Judge,
  { save, halt }: { save?: string; halt?: AbortSignal },
): Promise<CrashFailure[]> {
  const byCause = new Map<string, CrashFailure>();
  const groups = judge.groups().slice(0, MOST_EXPLAINED);
  cursor.rewind();
  for (const group of groups.sort((a, b) => a.event - b.event)) {
    const verdict = async (): Promise<CrashVerdict | undefined> => {
      if (halt) await breathe();
      if (halt?.aborted) return undefined;
      return judge.verdict(cursor, group.event).catch((error: unknown) => {
        if (error instanceof Interrupted) return undefined;
        throw error;
      });
    };
    cursor.advance(group.event);
    const failure = {
      ...explain(judge.history, points, group.event, await shrink(cursor, group, verdict)),
      count: group.count,
    };
    const known = byCause.get(causeOf(failure));
    if (known) {
      known.count += failure.count;
      continue;
    }
    byCause.set(causeOf(failure), failure);
    if (save === undefined) continue;
    failure.images = writeImageFiles(judge.stateAt(cursor, group.event).image, failureFolder(save, byCause.size));
  }
  return [...byCause.values()];
}
