import update, { UPDATE_ALGORITHMS } from '../../workloads/update/update.workload.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import { SERVER } from '../common/server.js';
import type { Figure, Findings } from '../common/study.js';
import { syncsOf } from '../common/syncs.js';
import { CAUSES } from './causes.js';

const TABLE_SIZES = [16, 32, 64];
const TABLE_3 = {
  cow: { lines: [2, 2, 3], barriers: 2 },
  log: { lines: [2, 2, 3], barriers: 2 },
  fam: { lines: [1, 2, 3], barriers: 1 },
};
const SIZES = [16, 32, 48, 64, 96, 128];
const MODES = { updates: {}, reads: { reads: 1 }, 'dependent reads': { reads: 1, dependent: true } };

/** The cheaper of an item's first two updates: copy-on-write alternates between copies that lie differently. */
async function costOf(algorithm: string, size: number): Promise<{ lines: number; barriers: number }> {
  const params = { algorithm, size, items: 1 };
  const [one, two] = [await syncsOf('update', { ...params, ops: 1 }), await syncsOf('update', { ...params, ops: 2 })];
  return { lines: Math.min(one.flushes, two.flushes - one.flushes), barriers: two.fences / 2 };
}

export async function updateCosts(): Promise<Findings> {
  const claims: Claim[] = [];
  for (const algorithm of UPDATE_ALGORITHMS) {
    const costs = await Promise.all(TABLE_SIZES.map((size) => costOf(algorithm, size)));
    const { lines, barriers } = TABLE_3[algorithm];
    const sizes = `at ${TABLE_SIZES.join(', ')} B`;
    claims.push(
      judge.count({
        id: `lines-${algorithm}`,
        claim: `Lines per update ${sizes}: ${algorithm}`,
        published: lines,
        predicted: costs.map((cost) => cost.lines),
      }),
      judge.count({
        id: `persists-${algorithm}`,
        claim: `Barriers per update: ${algorithm}`,
        published: barriers,
        predicted: costs[0].barriers,
      }),
    );
  }
  return {
    claims,
    figures: [],
    notes: [
      "Table 3: lines are the fewest that an update needs. In the paper's layout, copy-on-write's second copy of 32 B straddles two lines, so every other update flushes 3.",
    ],
  };
}

export async function updateSpeeds(): Promise<Findings> {
  const claims: Claim[] = [];
  const figures: Figure[] = [];
  for (const [pattern, published] of Object.entries({ sequential: 2, random: 1.6 })) {
    for (const [mode, params] of Object.entries(MODES)) {
      const points = await curves(UPDATE_ALGORITHMS, SIZES, async (algorithm, size) => {
        const { perSecond } = await measure(
          update,
          { ...params, algorithm, size, pattern, items: 2 ** 25, ops: 1000 },
          SERVER,
        );
        return perSecond('update', 'read') / 1e6;
      });
      figures.push({
        title: `Figure 10: ${pattern} ${mode}`,
        mark: 'line',
        x: 'size (B)',
        y: 'million a second',
        points,
      });
      if (mode !== 'updates') continue;
      const predicted = valueAt(points, 'fam', 16) / Math.max(valueAt(points, 'cow', 16), valueAt(points, 'log', 16));
      claims.push(
        judge.ratio({
          id: `fam-${pattern}`,
          claim: `FAM over the next best at 16 B, ${pattern}`,
          published,
          predicted,
          cause: CAUSES.overlap,
        }),
      );
    }
  }
  return {
    claims,
    figures,
    notes: ['In-place updates: 1,000 operations a point, for 100 million, on an array of 2 to 10 GiB.'],
  };
}
