import { plainNumber } from '../../../support/numbers.js';
import { judge } from '../../common/claims.js';
import { curves, peakOf, reaches, valueAt } from '../../common/curves.js';
import { measure } from '../../common/run-workload.js';
import { SERVER } from '../../common/server.js';
import type { Figure, Findings, Point } from '../../common/study.js';
import { withSmallCaches } from './machines.js';

const CORES = 24;
const THREADS = [1, 2, 3, 4, 6, 8, 12, 17, CORES];
const [BLOCK, CHUNK] = [256, 65_536];
const LINES = 60_000;
/** Plain stores reach memory only by eviction, so they must fill the caches first. */
const STORED_LINES = 300_000;

/** In GB/s, over random blocks. */
async function bandwidth(memory: string, access: string, block: number, threads: number): Promise<number> {
  const evicts = access === 'store';
  const ops = Math.max(6, Math.ceil(((evicts ? STORED_LINES : LINES) * 64) / block / threads));
  const machine = evicts ? await withSmallCaches(8) : SERVER;
  const params = { memory, access, block, threads, ops, span: 2 ** 33 };
  const { perSecond } = await measure('stream', params, machine, { warmUp: evicts ? 0.5 : 0.2 });
  return (perSecond(access === 'read' ? 'read' : 'write') * block) / 1e9;
}

function figure(title: string, x: string, points: Point[]): Figure {
  return { title, mark: 'line', x, y: 'GB/s', points };
}

export async function bandwidthByThreads(): Promise<Findings> {
  const sweep = (memory: string, block: number, accesses: string[], threads = THREADS): Promise<Point[]> =>
    curves(accesses, threads, (access, count) => bandwidth(memory, access, block, count));
  const small = async (memory: string): Promise<Point[]> => [
    ...(await sweep(memory, BLOCK, ['read', 'nt', 'store-flush'])),
    ...(await sweep(memory, BLOCK, ['store'], [1, 6, CORES])),
  ];
  const [pmSmall, dramSmall] = [await small('pm'), await small('dram')];
  const [pm, dram] = [
    await sweep('pm', CHUNK, ['read', 'nt', 'store-flush']),
    await sweep('dram', CHUNK, ['read', 'nt']),
  ];

  const peak = (id: string, claim: string, published: number, points: Point[], series: string, fitted: boolean) =>
    judge.figure({ id, claim, published, predicted: peakOf(points, series).y, unit: 'GB/s', fitted });
  const [best, crowded] = [peakOf(pm, 'nt').y, valueAt(pm, 'nt', CORES)];
  const [streamed, flushed, stored] = ['nt', 'store-flush', 'store'].map((access) => valueAt(pmSmall, access, CORES));
  const peakThreads = reaches(pm, 'nt', 0.95);
  return {
    claims: [
      peak('pm-read-peak', 'Peak read bandwidth of PM', 39.1, [...pm, ...pmSmall], 'read', false),
      peak('pm-write-peak', 'Peak write bandwidth of PM', 12.5, [...pm, ...pmSmall], 'nt', false),
      // dram.link.readNs and writeNs are worked out from these two.
      peak('dram-read-peak', 'Peak read bandwidth of DRAM', 113.8, [...dram, ...dramSmall], 'read', true),
      peak('dram-write-peak', 'Peak write bandwidth of DRAM', 92.5, [...dram, ...dramSmall], 'nt', true),
      judge.figure({
        id: 'write-peak-threads',
        claim: 'Threads that bring PM writes within 5% of their peak',
        published: 3,
        predicted: peakThreads,
        cause: "two threads already fill the DIMMs' bandwidth; the paper's text also has its peak at two",
        // The server's preset is fitted to what one thread streams.
        fitted: true,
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
      figure('Figure 4: PM, 256 B blocks', 'threads', pmSmall),
      figure('Figure 4: DRAM, 256 B blocks', 'threads', dramSmall),
      figure('Figure 4: PM, large chunks', 'threads', pm),
      figure('Figure 4: DRAM, large chunks', 'threads', dram),
    ],
    notes: [
      'Bandwidth: a point moves 4 to 9 MB, in chunks of 64 KiB for the 1 MB of the paper. Plain stores move 19 MB, with L2 and L3 cut to an eighth.',
    ],
  };
}

export async function bandwidthByBlock(): Promise<Findings> {
  const lines = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
  const points = await curves(['read', 'nt'], lines, (access, count) => bandwidth('pm', access, 64 * count, CORES));
  const written = (count: number): number => valueAt(points, 'nt', count);
  const whole = lines.filter((count) => (64 * count) % BLOCK === 0);
  const fastest = lines
    .toSorted((a, b) => written(b) - written(a))
    .slice(0, whole.length)
    .sort((a, b) => a - b);
  return {
    claims: [
      judge.shape({
        id: 'write-blocks',
        claim: 'The three fastest sizes of a PM write, up to 768 B',
        published: 'multiples of 256 B',
        predicted: `${fastest.map((count) => 64 * count).join(', ')} B`,
        holds: fastest.join() === whole.join(),
        trend: whole.every((count) => written(count) > written(count - 1)),
      }),
    ],
    figures: [figure(`Figure 3: PM, ${CORES} threads`, 'adjacent lines', points)],
    notes: [],
  };
}
