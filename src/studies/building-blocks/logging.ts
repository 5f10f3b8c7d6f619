import { mean } from '../../support/statistics.js';
import { LOG_ALGORITHMS } from '../../workloads/log/log.workload.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import { measure } from '../common/run-workload.js';
import { SERVER } from '../common/server.js';
import type { Figure, Findings, Point } from '../common/study.js';
import { syncsOf } from '../common/syncs.js';
import { CAUSES } from './causes.js';

const SIZES = [56, 72, 88, 104, 120, 152, 184, 248, 312, 376, 440, 504];
const BARRIERS = { classic: 2, header: 2, rawl: 1, poplog: 1 };
const OPS = 600;

function throughput(pad: boolean): Promise<Point[]> {
  return curves(LOG_ALGORITHMS, SIZES, async (algorithm, entry) => {
    return (await measure('log', { algorithm, entry, pad, ops: OPS }, SERVER)).perSecond('append') / 1e6;
  });
}

function figure(title: string, points: Point[]): Figure {
  return { title, mark: 'line', x: 'entry (B)', y: 'million entries a second', points };
}

export async function logBarriers(): Promise<Findings> {
  const claims: Claim[] = [];
  for (const [algorithm, published] of Object.entries(BARRIERS)) {
    const predicted = (await syncsOf('log', { algorithm, ops: OPS })).fences / OPS;
    claims.push(
      judge.count({ id: `barriers-${algorithm}`, claim: `Barriers per log entry: ${algorithm}`, published, predicted }),
    );
  }
  return { claims, figures: [], notes: [] };
}

export async function logging(): Promise<Findings> {
  const [packed, padded] = [await throughput(false), await throughput(true)];
  const overClassic = (algorithm: string): number =>
    mean(SIZES.map((size) => valueAt(padded, algorithm, size) / valueAt(padded, 'classic', size)));
  // Header rewrites its size field with or without padding, so the claim cannot be about it.
  const gains = ['classic', 'rawl', 'poplog'].flatMap((algorithm) =>
    SIZES.map((size) => valueAt(padded, algorithm, size) / valueAt(packed, algorithm, size)),
  );
  const claims = [
    judge.ratio({
      id: 'padding',
      claim: 'Padding log entries to lines',
      published: 8,
      predicted: mean(gains),
      cause: CAUSES.rewrite,
    }),
    judge.ratio({ id: 'rawl', claim: 'RAWL over Classic', published: 2, predicted: overClassic('rawl') }),
    judge.ratio({ id: 'poplog', claim: 'PopLog over Classic', published: 2, predicted: overClassic('poplog') }),
    judge.figure({
      id: 'dancing',
      claim: 'Header with 64 dancing fields over Classic',
      unit: '×',
      published: 1,
      predicted: overClassic('header-dancing'),
    }),
  ];
  return {
    claims,
    figures: [figure('Figure 8: log, unpadded', packed), figure('Figure 8: log, padded to lines', padded)],
    notes: [`Logging: ratios are means over entries of ${SIZES[0]} to ${SIZES.at(-1)} B, ${OPS} appends each.`],
  };
}
