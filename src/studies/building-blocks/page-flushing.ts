import type { Machine } from '../../machine/schema.js';
import { onWorker } from '../../support/workers.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import pageFlush from '../../workloads/page-flush/page-flush.workload.js';
import { type Claim, judge, lower } from '../common/claims.js';
import { crossover, curves, peakOf, reaches, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../common/study.js';
import { timings } from '../common/timings.js';

const DIRTY = [4, 16, 32, 48, 64, 96, 128];
const THREADS = [1, 2, 3, 5, 7, 11, 16];
const PAGES = 80;
const QUICK_COPY =
  'One thread copies too fast. The paper finds that reading DRAM slows its writes to PM by a third, and the model by less.';

const threadsIn = (threads: number): string => (threads === 1 ? 'one thread' : `${threads} threads`);

function figure(title: string, x: string, points: FigurePoint[]): PaperFigure {
  return { title, mark: 'line', x, y: 'thousand pages a second', points };
}

/** Copy-on-write on one thread with its fences left out, in thousands of pages a second. */
export async function copyWithoutBarriers(machine: Machine | string): Promise<number> {
  const unfenced: typeof pageFlush = {
    ...pageFlush,
    run: (t, ...rest) => pageFlush.run(Object.assign(t, { fence() {} }), ...rest),
  };
  return (await measure(unfenced, { ops: PAGES, pages: PAGES }, machine)).perSecond('flush') / 1e3;
}

function copyClaims(scaling: FigurePoint[], fromPm: number, unfenced: number): Claim[] {
  const alone = (algorithm: string): number => valueAt(scaling, algorithm, 1);
  const copies = (threads: number, published: number): Claim =>
    judge.figure({
      id: `cow-${threads}`,
      claim: `Copy-on-write of 16 kB pages, ${threadsIn(threads)}`,
      unit: 'k/s',
      published,
      predicted: valueAt(scaling, 'cow-pvn', threads),
      cause: QUICK_COPY,
    });
  return [
    copies(1, 300),
    copies(5, 700),
    judge.figure({
      id: 'cow-peak-threads',
      claim: 'Threads that bring copy-on-write within 5% of its peak',
      published: 5,
      predicted: reaches(scaling, 'cow-pvn'),
      cause: QUICK_COPY,
    }),
    judge.shape({
      id: 'cow-falls',
      claim: `Copy-on-write on ${THREADS.at(-1)} threads over its peak`,
      published: 'lower',
      ...lower(valueAt(scaling, 'cow-pvn', Math.max(...THREADS)) / peakOf(scaling, 'cow-pvn').y),
    }),
    judge.shape({
      id: 'cow-from-pm',
      claim: 'Copy-on-write that reads its clean lines from PM, over one that has them in DRAM',
      published: 'lower',
      ...lower(fromPm / alone('cow-pvn')),
    }),
    judge.percent({
      id: 'cow-barriers',
      claim: 'Throughput that copy-on-write loses to its barriers',
      published: 6,
      predicted: 100 * (1 - alone('cow-pvn') / unfenced),
      cause:
        "Each barrier waits for all the lines that the core has queued, and the model starts few of the next page's reads meanwhile.",
    }),
    judge.percent({
      id: 'version-numbers',
      claim: 'Gain from page version numbers',
      published: 10,
      predicted: 100 * (alone('cow-pvn') / alone('cow') - 1),
      cause:
        "The barrier that is saved takes about 100 ns of a page's 2,700. The paper's own figure for the two other barriers together is 6%, so its 10% must have a further cause.",
    }),
    judge.percent({
      id: 'checksum',
      claim: 'Gain of a checksum over copy-on-write, one thread',
      published: [3, 4],
      predicted: 100 * (alone('checksum') / alone('cow-pvn') - 1),
      cause:
        "In the model the checksum's instructions are not hidden behind the writes, and they leave room for fewer reads in the reorder window. That costs more than the barrier that is saved.",
    }),
  ];
}

function logWins(threads: number, published: number, points: FigurePoint[]): Claim {
  return judge.figure({
    id: `micro-log-${threads}`,
    claim: `Dirty lines up to which µLog wins, ${threadsIn(threads)}`,
    published,
    predicted: Math.min(crossover(points, 'micro-log', 'cow-pvn'), Math.max(...DIRTY)),
    cause:
      'Scattered dirty lines probably cost the modules more than in the model, where a partly written block takes no longer to write than a full one.',
  });
}

export async function pageFlushing(machine: Machine | string): Promise<StudyFindings> {
  /** No page is flushed twice, so each comes from DRAM and not from a cache. */
  const rate = async (algorithm: string, threads: number, given: GivenParams = {}): Promise<number> => {
    const ops = Math.max(12, Math.ceil(PAGES / threads));
    const params = { algorithm, dirty: 16, ...given, threads, ops, pages: ops };
    return (await timings('page-flush', params, machine)).flush.perSecond / 1e3;
  };
  // Copy-on-write does the same whichever lines are dirty.
  const byDirty = (threads: number): Promise<FigurePoint[]> =>
    curves(['cow-pvn', 'micro-log', 'hybrid'], DIRTY, (algorithm, dirty) =>
      rate(algorithm, threads, algorithm === 'cow-pvn' ? {} : { dirty }),
    );
  const [alone, together, scaling, fromPm, unfenced] = await Promise.all([
    byDirty(1),
    byDirty(7),
    curves(['cow', 'cow-pvn', 'checksum', 'micro-log'], THREADS, rate),
    rate('cow-pvn', 1, { resident: false }),
    onWorker(import.meta.url, copyWithoutBarriers)(machine),
  ]);
  return {
    claims: [
      ...copyClaims(scaling, fromPm, unfenced),
      logWins(1, 28, alone),
      logWins(7, 40, together),
      judge.figure({
        id: 'micro-log-peak-threads',
        claim: 'Threads that bring µLog within 5% of its peak, at 16 dirty lines',
        published: [7, 11],
        predicted: reaches(scaling, 'micro-log'),
      }),
    ],
    figures: [
      figure('Figure 7: page flush, one thread', 'dirty lines', alone),
      figure('Figure 7: page flush, 7 threads', 'dirty lines', together),
      figure('Figure 7: page flush, 16 dirty lines', 'threads', scaling),
    ],
    notes: [
      `Page flushing: about ${PAGES} pages a point, with the dirty lines at random places. As in the authors' code, the µLog keeps its count and indexes in the line that makes it valid.`,
    ],
  };
}
