import type { SchemeName } from '../../workloads/cache-line-tx/cells.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import { type Claim, judge } from '../common/claims.js';
import type { PaperFigure, StudyFindings } from '../common/study.js';
import { syncsOf } from '../common/syncs.js';

const OPS = 10;

interface Experiment {
  id: string;
  title: string;
  workload: string;
  params: GivenParams;
  /** Operations that the published count covers. */
  per: number;
  /** The thesis's multi-line scheme is MCL-2TXIDS: uncorrected in chapter 6, and corrected in the errata. */
  published: Partial<Record<SchemeName, number>>;
}

const EXPERIMENTS: Experiment[] = [
  {
    id: 'pair',
    title: 'Flushes per pair increment',
    workload: 'pair',
    params: {},
    per: 1,
    published: { volatile: 0, 'cltx-single': 1, 'mcl-2txids-uncorrected': 1, 'mcl-2txids': 2, undo: 3 },
  },
  {
    id: 'list-head',
    title: 'Flushes for 10 inserts at the head',
    workload: 'list',
    params: { at: 'head' },
    per: OPS,
    published: { 'mcl-2txids-uncorrected': 20, 'mcl-2txids': 40, undo: 50 },
  },
  {
    id: 'list-tail',
    title: 'Flushes for 10 inserts at the tail',
    workload: 'list',
    params: { at: 'tail' },
    per: OPS,
    published: { 'mcl-2txids-uncorrected': 29, 'mcl-2txids': 58, undo: 68 },
  },
  {
    id: 'glider',
    title: 'Flushes per glider step',
    workload: 'life',
    params: { board: 'glider' },
    per: 1,
    published: { 'mcl-2txids-uncorrected': 5 },
  },
];

/** An increment changes one line, an insert at the head two, and a glider's step five. */
async function flushesByLines(scheme: SchemeName, extra: number, formula: string): Promise<Claim> {
  const lines = { pair: 1, list: 2, life: 5 };
  const syncs = await Promise.all(Object.keys(lines).map((workload) => syncsOf(workload, { scheme, ops: OPS })));
  return judge.count({
    id: `lines-${scheme}`,
    claim: `Flushes over n = ${Object.values(lines).join(', ')} lines: ${scheme}, ${formula}`,
    published: Object.values(lines).map((count) => count + extra),
    predicted: syncs.map(({ flushes }) => flushes / OPS),
  });
}

export async function flushCounts(): Promise<StudyFindings> {
  const claims: Claim[] = [];
  const figures: PaperFigure[] = [];
  for (const { id, title, workload, params, per, published } of EXPERIMENTS) {
    const figure: PaperFigure = { title, mark: 'bar', x: 'scheme', y: 'flushes', points: [] };
    for (const [scheme, count] of Object.entries(published)) {
      const { flushes } = await syncsOf(workload, { ...params, scheme, flush: 'clflush', ops: OPS });
      const predicted = (flushes * per) / OPS;
      claims.push(judge.count({ id: `${id}-${scheme}`, claim: `${title}: ${scheme}`, published: count, predicted }));
      figure.points.push({ series: 'published', x: scheme, y: count }, { series: 'counted', x: scheme, y: predicted });
    }
    figures.push(figure);
  }
  claims.push(await flushesByLines('mcl-txid', 1, 'n + 1'), await flushesByLines('mcl-fixed', 0, 'n'));
  return { claims, figures, notes: [] };
}
