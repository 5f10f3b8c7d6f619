import { join } from 'node:path';
import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { type Trace, traceWarnings } from '../../trace/trace.js';
import { Cursor } from './cursor.js';
import { enumerate, visitAll } from './enumerate.js';
import { evictOldStores } from './evictions.js';
import { causeOf, explain } from './explain.js';
import { readHistory } from './history.js';
import { writeImageFiles } from './image-files.js';
import { type Failing, Judge } from './judge.js';
import { StateList } from './list.js';
import { CrashPoints, type PointFilter } from './points.js';
import type { Checker, CrashFailure, CrashResult } from './result.js';
import { sample } from './sample.js';
import { shrink } from './shrink.js';

export const DEFAULT_BUDGET = 10_000;
const DEFAULT_STOP_AFTER = 100;
/** Every state is remembered, so that none is explored twice. */
const MOST_BUDGET = 5_000_000;
const MOST_EXPLAINED = 10;

export interface CrashOptions extends PointFilter {
  machine?: Machine;
  checker?: Checker;
  /** The most states to explore. When there are more, they are sampled. */
  budget?: number;
  seed?: number;
  /** Stop once this many states have failed. */
  stopAfter?: number;
  /** Return the images as `states`. */
  list?: boolean;
  /** How many calls of an asynchronous checker may be under way at once. */
  jobs?: number;
  /** A folder in which to keep the image of each failure. */
  save?: string;
  onProgress?(explored: number, total: number): void;
}

async function explainAll(
  judge: Judge,
  points: CrashPoints,
  failing: Failing[],
  save?: string,
): Promise<CrashFailure[]> {
  const byCause = new Map<string, CrashFailure>();
  const cursor = new Cursor(judge.history);
  for (const group of failing.slice(0, MOST_EXPLAINED).sort((a, b) => a.event - b.event)) {
    cursor.advance(group.event);
    const shrunk = await shrink(cursor, group, () => judge.verdict(cursor, group.event));
    const failure = { ...explain(judge.history, points, group.event, shrunk), count: group.count };
    const known = byCause.get(causeOf(failure));
    if (known) {
      known.count += failure.count;
      continue;
    }
    byCause.set(causeOf(failure), failure);
    if (save !== undefined)
      failure.images = writeImageFiles(judge.imageAt(cursor), join(save, `failure-${byCause.size}`));
  }
  return [...byCause.values()];
}

/** Explores the states that a power failure can leave, and hands each to the checker. */
export async function crash(trace: Trace, options: CrashOptions = {}): Promise<CrashResult> {
  const { checker, budget = DEFAULT_BUDGET, seed = 1, stopAfter = DEFAULT_STOP_AFTER, jobs = 1 } = options;
  if (!Number.isInteger(budget) || budget < 1 || budget > MOST_BUDGET) {
    throw new InputError(`the budget must be from 1 to ${MOST_BUDGET} states, not ${budget}`);
  }
  const machine = options.machine ?? (await loadMachine());
  const history = await readHistory(trace, machine);
  const points = new CrashPoints(history, options, checker !== undefined);
  const list = options.list ? new StateList(history) : undefined;
  const all = enumerate(history, points, budget);
  if (!all) evictOldStores(history);
  const judge = new Judge(history, points, checker);
  await judge.run(all ? visitAll(history, all) : sample(history, points, budget, seed), jobs, stopAfter, (cursor) => {
    list?.add(cursor);
    options.onProgress?.(judge.explored, all?.length ?? budget);
  });
  const { explored, failed } = judge;
  const failing = judge.groups();
  const { cut } = trace.info;
  const notes = [...traceWarnings(trace.info), ...history.notes];
  if (failed >= stopAfter && explored < (all?.length ?? budget))
    notes.push(`the search stopped early: ${failed} states had failed`);
  if (failing.length > MOST_EXPLAINED)
    notes.push(`only the first ${MOST_EXPLAINED} failing crash points are explained`);
  return {
    trace: trace.name,
    machine: machine.name,
    complete: explored === all?.length && !cut,
    explored,
    failed,
    failures: await explainAll(judge, points, failing, options.save),
    ...(list && { states: list.states }),
    seed,
    ...(cut && { cut }),
    notes,
  };
}
