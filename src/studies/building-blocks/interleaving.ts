import type { Machine } from '../../machine/schema.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import { alike, judge } from '../common/claims.js';
import { curves, peakOf, reaches, valueAt } from '../common/curves.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../common/study.js';
import { timings } from '../common/timings.js';

const GROUPS = [1, 2, 4, 8, 12, 16, 24, 32, 48];
const OPS = 960;
/** As in the authors' code: no inner nodes, and the memory of ten million leaves. Each is visited once. */
const LEAVES = { inner: false, leaves: OPS, ops: OPS, span: 576e7 };
const WRONG_PATH =
  "Plain code is probably too fast: the model takes the wrong path after a scan's last branch to start the next lookups' misses.";
const HOT_HEADER =
  "An insert persists the leaf's first line twice. The model's wait for that line is far longer than the reads, and only interleaved writes hide it.";

function gain(points: FigurePoint[], series: string): number {
  return peakOf(points, series).y / valueAt(points, series, 1);
}

function figure(title: string, points: FigurePoint[]): PaperFigure {
  return { title, mark: 'line', x: 'group size', y: 'million a second', points };
}

export async function interleaving(machine: Machine | string): Promise<StudyFindings> {
  const rate = async (operation: string, params: GivenParams): Promise<number> =>
    (await timings('fptree', { ...LEAVES, operation, ...params }, machine))[operation].perSecond / 1e6;
  const [inserts, lookups, fenced] = await Promise.all([
    curves(['reads', 'writes', 'both'], GROUPS, (interleave, group) =>
      rate('insert', group === 1 ? {} : { interleave, group }),
    ),
    curves(['pm', 'dram'], GROUPS, (memory, group) => rate('lookup', { memory, group, loaded: 32 })),
    curves(['reads', 'writes'], [24], (interleave, group) => rate('insert', { interleave, group, fence: 'mfence' })),
  ]);
  return {
    claims: [
      judge.ratio({
        id: 'interleaved-inserts',
        claim: 'Interleaved FP-Tree inserts',
        published: 6.2,
        predicted: gain(inserts, 'both'),
        cause: HOT_HEADER,
      }),
      judge.ratio({
        id: 'interleaved-lookups',
        claim: 'Interleaved FP-Tree lookups',
        published: 5,
        predicted: gain(lookups, 'pm'),
        cause: WRONG_PATH,
      }),
      judge.ratio({
        id: 'interleaved-lookups-dram',
        claim: 'Interleaved FP-Tree lookups on DRAM',
        published: 2.6,
        predicted: gain(lookups, 'dram'),
        cause: WRONG_PATH,
      }),
      judge.figure({
        id: 'interleaving-flat',
        claim: 'Group size from which both are within 10% of their best',
        published: 20,
        predicted: Math.max(reaches(inserts, 'both', 0.9), reaches(lookups, 'pm', 0.9)),
        cause: 'The gain ends when the fill buffers are all busy, which in the model is at a smaller group.',
      }),
      judge.shape({
        id: 'interleaved-reads-alone',
        claim: "Interleaving only an insert's reads",
        published: 'gains nothing',
        ...alike(gain(inserts, 'reads')),
      }),
      judge.shape({
        id: 'interleaved-reads-mfence',
        claim: "With mfence, interleaving an insert's reads over interleaving its writes",
        published: 'alike',
        ...alike(valueAt(fenced, 'reads', 24) / valueAt(fenced, 'writes', 24)),
        cause: HOT_HEADER,
      }),
    ],
    figures: [figure('Figure 12: inserts, by what is interleaved', inserts), figure('Figure 12: lookups', lookups)],
    notes: [
      `Interleaving: ${OPS} leaves, spread over the memory of ten million, are each visited once. As in the authors' code, there are no inner nodes, and lookups find full leaves.`,
    ],
  };
}
