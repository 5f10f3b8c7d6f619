import type { Machine } from '../../machine/schema.js';
import { plainNumber } from '../../support/numbers.js';
import { mean } from '../../support/statistics.js';
import { LOG_ALGORITHMS } from '../../workloads/log/log.workload.js';
import { type Claim, judge, lower, TOLERANCE } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import type { FigurePoint, PaperFigure, StudyFindings } from '../common/study.js';
import { syncsOf } from '../common/syncs.js';
import { timings } from '../common/timings.js';

const SIZES = [56, 72, 88, 104, 120, 152, 184, 248, 312, 376, 440, 504];
const BARRIERS = { classic: 2, header: 2, rawl: 1, poplog: 1 };
const ONE_BARRIER =
  'Only the smallest entries gain a factor of two, since the time to write the lines is the same in every log.';
const OPS = 400;

function throughput(machine: Machine | string, pad: boolean): Promise<FigurePoint[]> {
  return curves(LOG_ALGORITHMS, SIZES, async (algorithm, entry) => {
    return (await timings('log', { algorithm, entry, pad, ops: OPS }, machine)).append.perSecond / 1e6;
  });
}

function figure(title: string, points: FigurePoint[]): PaperFigure {
  return { title, mark: 'line', x: 'entry (B)', y: 'million entries a second', points };
}

export async function logBarriers(): Promise<StudyFindings> {
  const claims: Claim[] = [];
  for (const [algorithm, published] of Object.entries(BARRIERS)) {
    const predicted = (await syncsOf('log', { algorithm, ops: OPS })).fences / OPS;
    claims.push(
      judge.count({ id: `barriers-${algorithm}`, claim: `Barriers per log entry: ${algorithm}`, published, predicted }),
    );
  }
  return { claims, figures: [], notes: [] };
}

export async function logging(machine: Machine | string): Promise<StudyFindings> {
  const [packed, padded] = await Promise.all([throughput(machine, false), throughput(machine, true)]);
  const overClassic = (algorithm: string): number =>
    mean(SIZES.map((size) => valueAt(padded, algorithm, size) / valueAt(padded, 'classic', size)));
  // Header rewrites its size field with or without padding, so the claim cannot be about it.
  const gains = ['classic', 'rawl', 'poplog'].flatMap((algorithm) =>
    SIZES.map((size) => valueAt(padded, algorithm, size) / valueAt(packed, algorithm, size)),
  );
  const overRawl = overClassic('poplog') / overClassic('rawl');
  const claims = [
    judge.ratio({
      id: 'padding',
      claim: 'Padding log entries to lines',
      published: 8,
      predicted: mean(gains),
      cause: `This is the mean over all sizes, and the best gain is ${plainNumber(Math.max(...gains))}×. The paper names no size. A mean of 8 would need twice the model's wait for a line just persisted, which is more than others have measured.`,
    }),
    judge.ratio({
      id: 'rawl',
      claim: 'RAWL over Classic',
      published: 2,
      predicted: overClassic('rawl'),
      cause: ONE_BARRIER,
    }),
    judge.ratio({
      id: 'poplog',
      claim: 'PopLog over Classic',
      published: 2,
      predicted: overClassic('poplog'),
      cause: ONE_BARRIER,
    }),
    judge.figure({
      id: 'dancing',
      claim: 'Header with 64 dancing fields over Classic',
      unit: '×',
      published: 1,
      predicted: overClassic('header-dancing'),
    }),
    judge.shape({
      id: 'header',
      claim: 'Header over Classic, both padded',
      published: 'lower',
      ...lower(overClassic('header')),
    }),
    judge.shape({
      id: 'poplog-over-rawl',
      claim: 'PopLog over RAWL',
      published: 'slightly higher',
      predicted: `${plainNumber(overRawl)}×`,
      holds: overRawl > 1 && overRawl <= 1 + TOLERANCE,
      trend: overRawl > 1,
    }),
  ];
  return {
    claims,
    figures: [figure('Figure 8: log, unpadded', packed), figure('Figure 8: log, padded to lines', padded)],
    notes: [`Logging: ratios are means over entries of ${SIZES[0]} to ${SIZES.at(-1)} B, ${OPS} appends each.`],
  };
}
