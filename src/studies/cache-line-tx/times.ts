import { plainNumber } from '../../support/numbers.js';
import { SCHEME_NAMES } from '../../workloads/cache-line-tx/cells.js';
import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import { markFitted } from '../common/fits.js';
import type { FigurePoint, StudyFindings } from '../common/study.js';
import { timings } from '../common/timings.js';
import { laptop } from './laptop.js';

/** The thesis's multi-line scheme, as it was timed in chapter 6. */
export const MULTI_LINE = 'mcl-2txids-uncorrected';
/** The multi-line scheme's time is given only as half of the undo log's. */
const PAIR_NS = { volatile: 38, 'cltx-single': 157, [MULTI_LINE]: 452 / 2, undo: 452 };
/** Fitted to the volatile time, which is nearly all the thesis's benchmark loop. Every scheme gets the same. */
const WORK = 216;
const FLUSHES = { 'with flushes': 'keep', 'without flushes': 'drop' };
const INSERTS = 10;

function incrementTimes(work?: number): Promise<FigurePoint[]> {
  return curves(['with flushes', 'without flushes'], SCHEME_NAMES, async (series, scheme) => {
    const machine = await laptop({ 'persistence.flushes': FLUSHES[series] });
    return (await timings('pair', { scheme, flush: 'clflush', ...(work && { work }) }, machine)).increment.meanNs;
  });
}

function pairClaims(points: FigurePoint[]): Claim[] {
  return Object.entries(PAIR_NS).map(([scheme, published]) =>
    judge.figure({
      id: `time-${scheme}`,
      claim: `Pair increment: ${scheme}`,
      unit: 'ns',
      published,
      predicted: valueAt(points, 'with flushes', scheme),
      fitted: scheme === 'volatile',
      cause:
        "The core is a server's, on which a store asks for its line ahead of earlier clflushes. The thesis's three misses seem to follow one another.",
    }),
  );
}

export async function pairTimes(): Promise<StudyFindings> {
  const [points, withoutFit] = await Promise.all([incrementTimes(WORK), incrementTimes()]);
  return {
    claims: markFitted(pairClaims(points), pairClaims(withoutFit)),
    figures: [{ title: 'Figure 6.2: pair increment', mark: 'bar', x: 'scheme', y: 'ns', points }],
    notes: [
      "Times are for the dram preset with clflush, and with the clock, caches and two channels of the thesis's Core i5-5287U.",
      `A pair increment computes ${WORK} instructions, fitted to the volatile time.`,
    ],
  };
}

export async function listTimes(): Promise<StudyFindings> {
  const [machine, schemes] = [await laptop(), ['volatile', MULTI_LINE, 'undo']];
  // The thesis repeats its runs, so the volatile list is cached and only computes. The others have flushed every line.
  const points = await curves(['head', 'tail'], schemes, async (at, scheme) => {
    const { insert } = await timings('list', { scheme, at, flush: 'clflush', ops: INSERTS }, machine, { warmUp: 0 });
    return scheme === 'volatile' ? (insert.stallNs.compute ?? 0) : INSERTS * insert.meanNs;
  });
  const timesAt = (at: string): number[] => schemes.map((scheme) => valueAt(points, at, scheme));
  const order = (at: string): Claim => {
    const [base, multiLine, undo] = timesAt(at);
    return judge.shape({
      id: `list-order-${at}`,
      claim: `Time of 10 inserts at the ${at}`,
      published: 'volatile < multi-line < undo',
      predicted: `${timesAt(at).map(plainNumber).join(', ')} ns`,
      holds: base < multiLine && multiLine < undo,
    });
  };
  const [base, multiLine] = timesAt('head');
  const added = judge.figure({
    id: 'time-list-head',
    claim: 'Time that the multi-line scheme adds to 10 inserts at the head',
    unit: 'ns',
    published: 4500,
    predicted: multiLine - base,
    cause:
      'The model charges each insert two flushes and a miss. The thesis expected only 1,000 ns itself, and does not find the cause of the rest.',
  });
  return {
    claims: [added, order('head'), order('tail')],
    figures: [{ title: 'Figure 6.4: 10 list inserts', mark: 'bar', x: 'scheme', y: 'ns', points }],
    notes: [],
  };
}
