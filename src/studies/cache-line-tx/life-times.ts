import { type Claim, judge } from '../common/claims.js';
import { curves, valueAt } from '../common/curves.js';
import { markFitted } from '../common/fits.js';
import type { FigurePoint, StudyFindings } from '../common/study.js';
import { timings } from '../common/timings.js';
import { laptop } from './laptop.js';
import { MULTI_LINE } from './times.js';

/** The thesis's board has 77 KB of fields, and on it the blinkers change as many in a step as its space ship. */
const SIDE = 281;
const BOARDS = { glider: 'glider', ship: 'blinkers' };
const SCHEMES = { volatile: 'volatile', 'multi-line': MULTI_LINE };
const PUBLISHED_MS = { glider: { volatile: 61, 'multi-line': 218 }, ship: { volatile: 67, 'multi-line': 232 } };
const [STEPS, REPLAYED_STEPS] = [1024, 3];
/** Instructions for each field, fitted to the glider's volatile time. */
const WORK = 3.4;

const STREAMING =
  "The board is read from memory in every step, and one core of the model's server streams more slowly than the laptop's.";
const MANY_FLUSHES =
  "The thesis's 4,000 flushes a step add only 14 µs to the glider's time, or 3 ns each. In the model each clflush waits for memory, as it does in the thesis's own pair increment.";

async function boardTimes(work?: number): Promise<FigurePoint[]> {
  const machine = await laptop();
  return curves(['glider', 'ship'], ['volatile', 'multi-line'] as const, async (board, scheme) => {
    const params = { board: BOARDS[board], scheme: SCHEMES[scheme], side: SIDE, ops: REPLAYED_STEPS, flush: 'clflush' };
    const { step } = await timings('life', { ...params, ...(work && { work }) }, machine, { warmUp: 0.6 });
    return (STEPS * step.meanNs) / 1e6;
  });
}

function claimsOf(points: FigurePoint[]): Claim[] {
  return Object.entries(PUBLISHED_MS).flatMap(([board, times]) =>
    Object.entries(times).map(([scheme, published]) =>
      judge.figure({
        id: `time-${board}-${scheme}`,
        claim: `${STEPS} steps of Life, ${board}: ${scheme}`,
        unit: 'ms',
        published,
        predicted: valueAt(points, board, scheme),
        fitted: scheme === 'volatile',
        cause: board === 'ship' ? MANY_FLUSHES : STREAMING,
      }),
    ),
  );
}

export async function lifeTimes(): Promise<StudyFindings> {
  const [points, withoutFit] = await Promise.all([boardTimes(WORK), boardTimes()]);
  return {
    claims: markFitted(claimsOf(points), claimsOf(withoutFit)),
    figures: [{ title: `Figures 6.9 and 6.10: ${STEPS} steps of Life`, mark: 'bar', x: 'scheme', y: 'ms', points }],
    notes: [
      `Life: the board has ${SIDE}² fields, and the last of ${REPLAYED_STEPS} steps stands for each of ${STEPS}. The space ship's pattern is not given, so blinkers make its 4,000 changes a step. A field takes ${WORK} instructions, fitted to the glider's volatile time.`,
    ],
  };
}
