import { NEIGHBOUR_NAMES } from '../../../workloads/stream/stream.workload.js';
import { type Claim, judge } from '../../common/claims.js';
import { curves, valueAt } from '../../common/curves.js';
import { measure } from '../../common/run-workload.js';
import { SERVER } from '../../common/server.js';
import type { Findings } from '../../common/study.js';

const [SCANNERS, OTHERS, BLOCK] = [14, 10, 4096];
const PUBLISHED = { dram: { none: 113.5, log: 65.6, page: 49.2 }, pm: { none: 40.3, log: 15.6, page: 13 } };
const NEIGHBOURS = { none: 'alone', log: 'beside logging', page: 'beside page flushing' };

async function scanBandwidth(memory: string, beside: string): Promise<number> {
  const scan = { access: 'read', pattern: 'sequential', block: BLOCK, span: 2 ** 33, ops: 128 };
  const { perSecond } = await measure('stream', { ...scan, memory, beside, threads: SCANNERS, others: OTHERS }, SERVER);
  return (perSecond('read') * BLOCK) / 1e9;
}

export async function interference(): Promise<Findings> {
  const memories = ['dram', 'pm'] as const;
  const points = await curves(memories, ['none', ...NEIGHBOUR_NAMES], scanBandwidth);
  const claims = memories.flatMap((memory) =>
    (['none', 'log', 'page'] as const).map((beside): Claim => {
      const predicted = valueAt(points, memory, beside);
      return judge.figure({
        id: `scan-${memory}-${beside === 'none' ? 'alone' : beside}`,
        claim: `${memory.toUpperCase()} scan on ${SCANNERS} threads, ${NEIGHBOURS[beside]}`,
        unit: 'GB/s',
        published: PUBLISHED[memory][beside],
        predicted,
        // dram.link.readNs is worked out from the peak, and sharedChannel has no source but the other two.
        cause: memory === 'pm' ? "how long writes hold up reads is fitted to another lab's random readers" : undefined,
        fitted: memory === 'dram',
      });
    }),
  );
  return {
    claims,
    figures: [
      { title: `Figure 5: scans beside ${OTHERS} other threads`, mark: 'bar', x: 'other task', y: 'GB/s', points },
    ],
    notes: [
      `Interference: the other task has ${OTHERS} threads. The paper gives no size for its log entries; ours have 256 B.`,
    ],
  };
}
