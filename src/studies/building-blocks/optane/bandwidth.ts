import type { Machine } from '../../../machine/schema.js';
import { plainNumber } from '../../../support/numbers.js';
import { type Claim, judge } from '../../common/claims.js';
import { crossover, curves, peakOf, reaches, valueAt } from '../../common/curves.js';
import { SERVER, withSmallCaches } from '../../common/server.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../../common/study.js';
import { timings } from '../../common/timings.js';

export const CORES = 24;
const THREADS = [1, 2, 3, 4, 6, 8, 12, 17, CORES];
export const BLOCK = 256;
const CHUNK = 65_536;
const LINES = 60_000;
/** Plain stores reach memory only by eviction, so they must fill the caches first. */
const STORED_LINES = 300_000;

const ONE_THREAD =
  'In the model each thread keeps its full rate until the memory is saturated. Real threads slow down as its queues fill, so the curve bends earlier and peaks later.';

/** In GB/s, over random blocks. */
export async function bandwidth(
  memory: string,
  access: string,
  block: number,
  threads: number,
  on: Machine | string = SERVER,
): Promise<number> {
  const evicts = access === 'store';
  const ops = Math.max(6, Math.ceil(((evicts ? STORED_LINES : LINES) * 64) / block / threads));
  const machine = evicts ? await withSmallCaches(8) : on;
  const params = { memory, access, block, threads, ops, span: 2 ** 33 };
  const { read, write } = await timings('stream', params, machine, { warmUp: evicts ? 0.5 : 0.2 });
  return ((read ?? write).perSecond * block) / 1e9;
}

export function bandwidthFigure(title: string, x: string, points: FigurePoint[]): PaperFigure {
  return { title, mark: 'line', x, y: 'GB/s', points };
}

/** Table 2. The threads that PM's writes need follow from what one thread streams, to which the server is fitted. */
function threadClaims(pm: FigurePoint[], dram: FigurePoint[]): Claim[] {
  const needed = (id: string, what: string, published: number, predicted: number, cause: string): Claim => {
    const claim = `Threads that bring ${what} within 5% of their peak`;
    return judge.figure({ id, claim, published, predicted, cause, fitted: id === 'write-peak-threads' });
  };
  return [
    needed('read-peak-threads', 'PM reads', 17, reaches(pm, 'read'), ONE_THREAD),
    needed(
      'write-peak-threads',
      'PM writes',
      3,
      reaches(pm, 'nt'),
      "Two threads already fill the modules. The paper's table says three, and its text two.",
    ),
    needed('dram-read-peak-threads', 'DRAM reads', 15, reaches(dram, 'read'), ONE_THREAD),
    needed('dram-write-peak-threads', 'DRAM writes', 17, reaches(dram, 'nt'), ONE_THREAD),
  ];
}

export async function bandwidthByThreads(): Promise<StudyFindings> {
  const sweep = (memory: string, block: number, accesses: string[], threads = THREADS): Promise<FigurePoint[]> =>
    curves(accesses, threads, (access, count) => bandwidth(memory, access, block, count));
  const small = async (memory: string): Promise<FigurePoint[]> =>
    (
      await Promise.all([
        sweep(memory, BLOCK, ['read', 'nt', 'store-flush']),
        sweep(memory, BLOCK, ['store'], [1, 6, CORES]),
      ])
    ).flat();
  const [pmSmall, dramSmall, pm, dram] = await Promise.all([
    small('pm'),
    small('dram'),
    sweep('pm', CHUNK, ['read', 'nt', 'store-flush']),
    sweep('dram', CHUNK, ['read', 'nt']),
  ]);

  const peak = (id: string, claim: string, published: number, points: FigurePoint[], series: string, fitted: boolean) =>
    judge.figure({ id, claim, published, predicted: peakOf(points, series).y, unit: 'GB/s', fitted });
  const [best, crowded] = [peakOf(pm, 'nt').y, valueAt(pm, 'nt', CORES)];
  const [streamed, flushed, stored] = ['nt', 'store-flush', 'store'].map((access) => valueAt(pmSmall, access, CORES));
  const nearlyStreamed = pmSmall.map((point) => (point.series === 'nt' ? { ...point, y: 0.95 * point.y } : point));
  return {
    claims: [
      peak('pm-read-peak', 'Peak read bandwidth of PM', 39.1, [...pm, ...pmSmall], 'read', false),
      peak('pm-write-peak', 'Peak write bandwidth of PM', 12.5, [...pm, ...pmSmall], 'nt', false),
      // dram.link.readNs and writeNs are worked out from these two.
      peak('dram-read-peak', 'Peak read bandwidth of DRAM', 113.8, [...dram, ...dramSmall], 'read', true),
      peak('dram-write-peak', 'Peak write bandwidth of DRAM', 92.5, [...dram, ...dramSmall], 'nt', true),
      ...threadClaims(pm, dram),
      judge.figure({
        id: 'write-one-thread',
        claim: 'Write bandwidth of PM on one thread',
        unit: 'GB/s',
        published: 7.7,
        predicted: valueAt(pm, 'nt', 1),
        fitted: true,
      }),
      judge.figure({
        id: 'clwb-catches-up',
        claim: 'Threads from which clwb is within 5% of non-temporal stores, on 256 B blocks',
        published: 12,
        predicted: Math.ceil(crossover(nearlyStreamed, 'nt', 'store-flush')),
        cause:
          'Non-temporal stores lose bandwidth to crowding a little more slowly than on this server, so the two curves meet later.',
      }),
      judge.shape({
        id: 'write-falls',
        claim: 'PM write bandwidth with more threads',
        published: 'falls',
        predicted: `${plainNumber(best)} GB/s at the peak, ${plainNumber(crowded)} on ${CORES}`,
        holds: crowded < 0.9 * best,
        trend: crowded < best,
      }),
      judge.shape({
        id: 'write-order',
        claim: `${CORES} threads writing 256 B blocks`,
        published: 'non-temporal ≥ clwb > plain',
        predicted: `${[streamed, flushed, stored].map(plainNumber).join(', ')} GB/s`,
        holds: streamed >= 0.95 * flushed && flushed > 1.05 * stored,
        trend: streamed > stored,
      }),
    ],
    figures: [
      bandwidthFigure('Figure 4: PM, 256 B blocks', 'threads', pmSmall),
      bandwidthFigure('Figure 4: DRAM, 256 B blocks', 'threads', dramSmall),
      bandwidthFigure('Figure 4: PM, large chunks', 'threads', pm),
      bandwidthFigure('Figure 4: DRAM, large chunks', 'threads', dram),
    ],
    notes: [
      'Bandwidth: a point moves 4 to 9 MB, in chunks of 64 KiB for the 1 MB of the paper. Plain stores move 19 MB, with L2 and L3 cut to an eighth.',
    ],
  };
}
