import type { GivenParams } from '../../workloads/kit/index.js';
import { judge } from '../common/claims.js';
import { curves, peakOf, reaches, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import { SERVER } from '../common/server.js';
import type { Figure, Findings, Point } from '../common/study.js';
import { CAUSES } from './causes.js';

const GROUPS = [1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 48];
const OPS = 1440;

/** Each leaf is visited once, so every operation misses the caches, as in a large tree. */
async function rate(operation: string, params: GivenParams): Promise<number> {
  const { perSecond } = await measure('fptree', { ...params, operation, leaves: OPS, ops: OPS, span: 2 ** 30 }, SERVER);
  return perSecond(operation) / 1e6;
}

function gain(points: Point[], series: string): number {
  return peakOf(points, series).y / valueAt(points, series, 1);
}

function figure(title: string, points: Point[]): Figure {
  return { title, mark: 'line', x: 'group size', y: 'million a second', points };
}

export async function interleaving(): Promise<Findings> {
  const inserts = await curves(['reads', 'writes', 'both'], GROUPS, (interleave, group) =>
    rate('insert', { interleave, group }),
  );
  const lookups = await curves(['pm', 'dram'], GROUPS, (memory, group) => rate('lookup', { memory, group }));
  const flatFrom = Math.max(reaches(inserts, 'both', 0.9), reaches(lookups, 'pm', 0.9));
  return {
    claims: [
      judge.ratio({
        id: 'interleaved-inserts',
        claim: 'Interleaved FP-Tree inserts',
        published: 6.2,
        predicted: gain(inserts, 'both'),
        cause: CAUSES.overlap,
      }),
      judge.ratio({
        id: 'interleaved-lookups',
        claim: 'Interleaved FP-Tree lookups',
        published: 5,
        predicted: gain(lookups, 'pm'),
        cause: "the paper gives neither the tree's size nor the cost of a coroutine, which set both ends of the ratio",
      }),
      judge.ratio({
        id: 'interleaved-lookups-dram',
        claim: 'Interleaved FP-Tree lookups on DRAM',
        published: 2.6,
        predicted: gain(lookups, 'dram'),
      }),
      judge.figure({
        id: 'interleaving-flat',
        claim: 'Group size from which both are within 10% of their best',
        published: 20,
        predicted: flatFrom,
      }),
    ],
    figures: [figure('Figure 12: inserts, by what is interleaved', inserts), figure('Figure 12: lookups', lookups)],
    notes: [`Interleaving: ${OPS} half-full leaves spread over 1 GiB, each visited once.`],
  };
}
