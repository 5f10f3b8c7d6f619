import { machineHash } from '../../results/store/records.js';
import { groupBy } from '../../support/group-by.js';
import type { ReadyPoint } from './survey.js';

/** Beyond this, sharing saves little more, while memory and the work that a kill loses still grow. */
const MOST_MACHINES = 8;

/** Points of one trace whose machines differ only in name. They are replayed once. */
export type Twins = ReadyPoint[];
/** The points that one worker replays in one pass over their trace. */
export type Batch = Twins[];

/** Splits one trace's points evenly, into as few batches as will keep `workers` busy. */
export function batchesOf(points: readonly ReadyPoint[], workers: number): Batch[] {
  const distinct = [...groupBy(points, ({ request }) => machineHash(request.machine)).values()];
  const count = Math.min(distinct.length, workers * Math.ceil(distinct.length / MOST_MACHINES / workers));
  const edge = (index: number): number => Math.floor((index * distinct.length) / count);
  return Array.from({ length: count }, (_, index) => distinct.slice(edge(index), edge(index + 1)));
}
