import { plainNumber } from '../../support/numbers.js';

export type Verdict = 'match' | 'trend' | 'miss';

/** How far a prediction may be from a published figure and still match it. */
export const TOLERANCE = 0.25;
/** The factor beyond which a figure is a miss, whoever wins. */
export const MISS_FACTOR = 2;

type Counts = number | readonly number[];

interface ClaimBase {
  /** Unique in its study, in kebab case. Results put the study's name and a dot before it. */
  id: string;
  claim: string;
  unit?: string;
  /** Whether a parameter of the machine or the workload was fitted to this figure, or the verdict depends on such a fit. */
  fitted?: boolean;
  /** The likely cause of a difference. It is kept only when the claim does not match. */
  cause?: string;
}

export interface Claim extends ClaimBase {
  published: number | string;
  predicted: number | string;
  verdict: Verdict;
  fitted: boolean;
  /** An exact count, a figure with a tolerance, or a claim in words. Every claim from `judge` has it. */
  kind?: 'count' | 'figure' | 'shape';
}

export interface FigureClaim extends ClaimBase {
  /** A figure, or the ends of a range. */
  published: number | readonly [number, number];
  predicted: number;
}

export interface ShapeClaim extends ClaimBase {
  published: string;
  /** What was seen, with its numbers. */
  predicted: string;
  holds: boolean;
  /** Whether its main part holds, when not all of it does. */
  trend?: boolean;
}

function judged(
  { cause, ...claim }: Omit<Claim, 'verdict' | 'fitted'> & ClaimBase,
  match: boolean,
  trend = false,
): Claim {
  const verdict = match ? 'match' : trend ? 'trend' : 'miss';
  return { ...claim, verdict, fitted: claim.fitted ?? false, ...(cause && !match && { cause }) };
}

function judgeFigure({ published, ...claim }: FigureClaim, rightWinner = true): Claim {
  const [low, high] = typeof published === 'number' ? [published, published] : published;
  const share = claim.predicted / Math.min(high, Math.max(low, claim.predicted));
  return judged(
    { ...claim, kind: 'figure', published: low === high ? low : `${low} to ${high}` },
    rightWinner && Math.abs(share - 1) <= TOLERANCE,
    rightWinner && share <= MISS_FACTOR && share >= 1 / MISS_FACTOR,
  );
}

/** The ways to judge a prediction. Nothing else makes a verdict. */
export const judge = {
  /** A count, or a row of them, matches only when it is exact. */
  count(claim: ClaimBase & { published: Counts; predicted: Counts }): Claim {
    const [published, predicted] = [claim.published, claim.predicted].map((count) =>
      typeof count === 'number' ? count : count.join(', '),
    );
    return judged({ ...claim, kind: 'count', published, predicted }, predicted === published);
  },

  figure: (claim: FigureClaim): Claim => judgeFigure(claim),

  /** A ratio with the wrong winner is a miss, however close it is. A published 1 has no winner. */
  ratio(claim: FigureClaim): Claim {
    const winner = Math.sign([claim.published].flat()[0] - 1);
    return judgeFigure({ unit: '×', ...claim }, winner === 0 || Math.sign(claim.predicted - 1) === winner);
  },

  /** A difference in percent. The bounds apply to the difference itself: 4% for 10% is a miss. */
  percent: (claim: FigureClaim): Claim => judgeFigure({ unit: '%', ...claim }),

  /** A claim that was published without a figure. */
  shape: ({ holds, trend, ...claim }: ShapeClaim): Claim => judged({ ...claim, kind: 'shape' }, holds, trend),
};

type Outcome = Pick<ShapeClaim, 'predicted' | 'holds' | 'trend'>;

/** For a paper's "about the same": the ratio is held against 1, with the bounds of any figure. */
export function alike(ratio: number): Outcome {
  const { verdict } = judgeFigure({ id: '', claim: '', published: 1, predicted: ratio });
  return { predicted: `${plainNumber(ratio)}×`, holds: verdict === 'match', trend: verdict === 'trend' };
}

/** For a paper's "lower" or "slower": the ratio is at most 0.9. Anything else under 1 is a trend. */
export function lower(ratio: number): Outcome {
  return { predicted: `${plainNumber(ratio)}×`, holds: ratio <= 0.9, trend: ratio < 1 };
}

export function tally(claims: readonly Claim[]): Record<Verdict, number> {
  const counts = { match: 0, trend: 0, miss: 0 };
  for (const { verdict } of claims) counts[verdict]++;
  return counts;
}

/** Claims by what their match would show. Only the last two are predictions. */
export function byEvidence(claims: readonly Claim[]): Record<string, Claim[]> {
  const timed = claims.filter(({ kind }) => kind !== 'count');
  const predictions = timed.filter(({ fitted }) => !fitted);
  return {
    counts: claims.filter(({ kind }) => kind === 'count'),
    'fitted claims': timed.filter(({ fitted }) => fitted),
    'predicted figures': predictions.filter(({ kind }) => kind !== 'shape'),
    'predictions in words': predictions.filter(({ kind }) => kind === 'shape'),
  };
}
