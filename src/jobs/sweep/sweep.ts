import { existsSync } from 'node:fs';
import { DEFAULT_DATABASE, ResultStore, withStore } from '../../results/store/store.js';
import { withPool } from '../workers/pool.js';
import { execute } from './execute.js';
import { finishedPoints } from './finished.js';
import { type PointOutcome, PointOutcomes, type SweepResult } from './outcomes.js';
import { readPlan, type SweepPlan } from './plan.js';
import { pointsOf } from './points.js';
import type { Shard } from './shard.js';
import { survey } from './survey.js';

export interface SweepOptions {
  db?: string;
  /** Worker threads; by default one for each core. */
  jobs?: number;
  shard?: Shard;
  /** Other databases, whose results are copied instead of replayed. */
  reuse?: readonly string[];
  /** Only say what would be replayed. Nothing is written. */
  dryRun?: boolean;
  onProgress?(done: number, total: number): void;
  /** Called as soon as a point fails. */
  onFailure?(point: PointOutcome): void;
}

/** Replays every point of a plan that the database lacks. A point that fails is reported, and the rest go on. */
export async function sweep(plan: SweepPlan | string, options: SweepOptions = {}): Promise<SweepResult> {
  const { db = DEFAULT_DATABASE, shard, reuse = [], onProgress } = options;
  const points = await pointsOf(typeof plan === 'string' ? readPlan(plan) : plan, shard);
  const outcomes = new PointOutcomes(points, options.onFailure);
  return withPool(options.jobs, async (pool) => {
    const { ready, broken } = await survey(points, pool);
    for (const point of broken) outcomes.fail(point, point.error);
    if (options.dryRun) {
      const databases = existsSync(db) ? [db, ...reuse] : reuse;
      for (const point of await finishedPoints(ready, databases, pool, 'any')) outcomes.done(point, 'skipped');
      return outcomes.result();
    }
    const others: ResultStore[] = [];
    try {
      for (const path of reuse) others.push(new ResultStore(path, 'read'));
      return await withStore(db, 'write', async (store) => {
        await execute(ready, { store, others, pool, outcomes, onProgress });
        return outcomes.result(store);
      });
    } finally {
      for (const other of others) other.close();
    }
  });
}
