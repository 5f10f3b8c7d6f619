import { loadMachine } from '../../../machine/load.js';
import { alike, judge, lower } from '../../common/claims.js';
import { curves, valueAt } from '../../common/curves.js';
import { SERVER } from '../../common/server.js';
import type { StudyFindings } from '../../common/study.js';
import { BLOCK, bandwidth, bandwidthFigure, CORES } from './bandwidth.js';

export async function bandwidthByBlock(): Promise<StudyFindings> {
  const lines = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
  const noPrefetcher = await loadMachine(SERVER, { 'cpu.prefetch.enabled': false });
  const [points, dram, unprefetched] = await Promise.all([
    curves(['read', 'nt'], lines, (access, count) => bandwidth('pm', access, 64 * count, CORES)),
    curves(['nt'], [3, 4, 5], (access, count) => bandwidth('dram', access, 64 * count, CORES)),
    bandwidth('pm', 'read', 64 * 12, CORES, noPrefetcher),
  ]);
  const dramRates = dram.map(({ y }) => y);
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
      judge.shape({
        id: 'write-blocks-dram',
        claim: 'The fastest of DRAM writes of 192, 256 and 320 B, over the slowest',
        published: 'alike',
        ...alike(Math.max(...dramRates) / Math.min(...dramRates)),
      }),
      judge.shape({
        id: 'prefetcher-harms',
        claim: 'Reading 12 adjacent lines of PM with the prefetcher, over without',
        published: 'lower',
        ...lower(valueAt(points, 'read', 12) / unprefetched),
        cause:
          "The model's prefetcher runs at most two lines further for each miss, so it wastes few lines past a short block.",
      }),
    ],
    figures: [bandwidthFigure(`Figure 3: PM, ${CORES} threads`, 'adjacent lines', points)],
    notes: [],
  };
}
