import { twinsOf } from '../store-runs.js';
import { evenShares, MACHINES_PER_READING } from '../workers/share.js';
import type { ReadyPoint } from './survey.js';

/** The points that one worker replays in one pass over their trace, in groups that need one replay each. */
export type Batch = ReadyPoint[][];

/** Splits one trace's points evenly, into as few batches as will keep `workers` busy. */
export function batchesOf(points: readonly ReadyPoint[], workers: number): Batch[] {
  const distinct = twinsOf(points, ({ request }) => request.machine);
  const count = Math.min(distinct.length, workers * Math.ceil(distinct.length / MACHINES_PER_READING / workers));
  return evenShares(distinct, count);
}
