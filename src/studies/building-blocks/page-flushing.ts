import type { GivenParams } from '../../workloads/kit/index.js';
import { type Claim, judge } from '../common/claims.js';
import { crossover, curves, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import { SERVER } from '../common/server.js';
import type { Figure, Findings, Point } from '../common/study.js';
import { CAUSES } from './causes.js';

const DIRTY = [4, 16, 24, 32, 48, 64, 96, 128];
const THREADS = [1, 2, 3, 5, 7, 11, 16];
const PAGES = 120;

/** In thousands of pages a second. No page is flushed twice, so each comes from DRAM and not from a cache. */
async function rate(threads: number, params: GivenParams): Promise<number> {
  const ops = Math.max(12, Math.ceil(PAGES / threads));
  return (await measure('page-flush', { ...params, threads, ops, pages: ops }, SERVER)).perSecond('flush') / 1e3;
}

function figure(title: string, x: string, points: Point[]): Figure {
  return { title, mark: 'line', x, y: 'thousand pages a second', points };
}

export async function pageFlushing(): Promise<Findings> {
  const byDirty = (threads: number): Promise<Point[]> =>
    curves(['cow-pvn', 'micro-log', 'hybrid'], DIRTY, (algorithm, dirty) => rate(threads, { algorithm, dirty }));
  const [alone, together] = [await byDirty(1), await byDirty(7)];
  const scaling = await curves(['cow', 'cow-pvn', 'checksum', 'micro-log'], THREADS, (algorithm, threads) =>
    rate(threads, { algorithm }),
  );

  const copies = (threads: number, published: number): Claim =>
    judge.figure({
      id: `cow-${threads}`,
      claim: `Copy-on-write of 16 kB pages, ${threads === 1 ? 'one thread' : `${threads} threads`}`,
      unit: 'k/s',
      published,
      predicted: valueAt(scaling, 'cow-pvn', threads),
    });
  const logWins = (threads: number, published: number, points: Point[]): Claim => {
    const predicted = Math.min(crossover(points, 'micro-log', 'cow-pvn'), Math.max(...DIRTY));
    return judge.figure({
      id: `micro-log-${threads}`,
      claim: `Dirty lines up to which µLog wins, ${threads === 1 ? 'one thread' : `${threads} threads`}`,
      published,
      predicted,
      cause: CAUSES.header,
    });
  };
  return {
    claims: [
      copies(1, 300),
      copies(5, 700),
      judge.percent({
        id: 'version-numbers',
        claim: 'Gain from page version numbers',
        published: 10,
        cause: 'the barrier that is saved costs the model one read of PM and a flush, a little more than measured',
        predicted: 100 * (valueAt(scaling, 'cow-pvn', 1) / valueAt(scaling, 'cow', 1) - 1),
      }),
      logWins(1, 28, alone),
      logWins(7, 40, together),
    ],
    figures: [
      figure('Figure 7: page flush, one thread', 'dirty lines', alone),
      figure('Figure 7: page flush, 7 threads', 'dirty lines', together),
      figure('Figure 7: page flush, 16 dirty lines', 'threads', scaling),
    ],
    notes: [`Page flushing: about ${PAGES} pages a point, with the dirty lines at random places.`],
  };
}
