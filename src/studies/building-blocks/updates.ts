import type { Machine } from '../../machine/schema.js';
import { UPDATE_ALGORITHMS } from '../../workloads/update/update.workload.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../common/study.js';
import { syncsOf } from '../common/syncs.js';
import { timings } from '../common/timings.js';

const TABLE_SIZES = [16, 32, 64];
const TABLE_3 = {
  cow: { lines: [2, 2, 3], barriers: 2 },
  log: { lines: [2, 2, 3], barriers: 2 },
  fam: { lines: [1, 2, 3], barriers: 1 },
};
const SIZES = [16, 32, 48, 64, 96, 128];
const OPS = 600;
const FAM_GAINS = { sequential: 2, random: 1.6 };
const MODES = { updates: {}, reads: { reads: 1 }, 'dependent reads': { reads: 1, dependent: true } };

/** The cheaper of an item's first two updates: copy-on-write alternates between copies that lie differently. */
async function costOf(algorithm: string, size: number): Promise<{ lines: number; barriers: number }> {
  const params = { algorithm, size, items: 1 };
  const [one, two] = [await syncsOf('update', { ...params, ops: 1 }), await syncsOf('update', { ...params, ops: 2 })];
  return { lines: Math.min(one.flushes, two.flushes - one.flushes), barriers: two.fences / 2 };
}

export async function updateCosts(): Promise<StudyFindings> {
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

export async function updateSpeeds(machine: Machine | string): Promise<StudyFindings> {
  const speeds = (pattern: string, mode: keyof typeof MODES): Promise<FigurePoint[]> =>
    curves(UPDATE_ALGORITHMS, SIZES, async (algorithm, size) => {
      const params = { ...MODES[mode], algorithm, size, pattern, items: 2 ** 25, ops: OPS };
      const { update, read } = await timings('update', params, machine);
      return (update ?? read).perSecond / 1e6;
    });
  const figures = await Promise.all(
    Object.keys(FAM_GAINS).flatMap((pattern) =>
      (Object.keys(MODES) as (keyof typeof MODES)[]).map(async (mode): Promise<PaperFigure> => {
        const points = await speeds(pattern, mode);
        return { title: `Figure 10: ${pattern} ${mode}`, mark: 'line', x: 'size (B)', y: 'million a second', points };
      }),
    ),
  );
  const gains = Object.entries(FAM_GAINS).map(async ([pattern, published]) => {
    const points = await speeds(pattern, 'updates');
    return judge.ratio({
      id: `fam-${pattern}`,
      claim: `FAM over the next best at 16 B, ${pattern}`,
      published,
      predicted: valueAt(points, 'fam', 16) / Math.max(valueAt(points, 'cow', 16), valueAt(points, 'log', 16)),
      cause:
        "The model runs FAM's next reads ahead of its fence, so random updates are as fast as sequential ones. The log's stores cannot run as far ahead.",
    });
  });
  const reads = await speeds('sequential', 'reads');
  const led = SIZES.filter((size) =>
    ['cow', 'fam'].every((other) => valueAt(reads, 'log', size) > valueAt(reads, other, size)),
  );
  const readClaim = judge.shape({
    id: 'log-reads',
    claim: 'Sizes at which logged items are the fastest to read in sequence',
    published: 'all',
    predicted: `${led.length} of ${SIZES.length}`,
    holds: led.length === SIZES.length,
    trend: led.length > SIZES.length / 2,
    cause: 'At 16 B a copy-on-write item is one line too, and the two are read at the same speed.',
  });
  return {
    claims: [...(await Promise.all(gains)), readClaim],
    figures,
    notes: [`In-place updates: ${OPS} operations a point, for 100 million, on an array of 2 to 10 GiB.`],
  };
}
