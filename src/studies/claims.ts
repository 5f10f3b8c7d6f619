export type Verdict = 'match' | 'trend' | 'miss';

/** How far a prediction may be from a published figure and still match it. */
export const TOLERANCE = 0.25;

type Counts = number | readonly number[];

interface ClaimBase {
  /** Unique in its study, in kebab case. Results put the study's name and a dot before it. */
  id: string;
  claim: string;
  unit?: string;
  /** Whether any parameter, of the machine or of the workload, was fitted to this figure. */
  fitted?: boolean;
  /** The likely cause of a difference. It is kept only when the claim does not match. */
  cause?: string;
}

export interface Claim extends ClaimBase {
  published: number | string;
  predicted: number | string;
  verdict: Verdict;
  fitted: boolean;
}

export interface FigureClaim extends ClaimBase {
  /** A figure, or the ends of a range. */
  published: number | readonly [number, number];
  predicted: number;
  /** Whether the winner or the shape is right, as computed from the predictions. */
  trend?: boolean;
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

function judgeFigure({ trend, published, ...claim }: FigureClaim, rightSide: boolean): Claim {
  const [low, high] = typeof published === 'number' ? [published, published] : published;
  const nearest = Math.min(high, Math.max(low, claim.predicted));
  const close = Math.abs(claim.predicted - nearest) <= TOLERANCE * Math.abs(nearest);
  return judged({ ...claim, published: low === high ? low : `${low} to ${high}` }, close && rightSide, trend);
}

/** The ways to judge a prediction. Nothing else makes a verdict. */
export const judge = {
  /** A count, or a row of them, matches only when it is exact. */
  count(claim: ClaimBase & { published: Counts; predicted: Counts }): Claim {
    const [published, predicted] = [claim.published, claim.predicted].map((count) =>
      typeof count === 'number' ? count : count.join(', '),
    );
    return judged({ ...claim, published, predicted }, predicted === published);
  },

  figure: (claim: FigureClaim): Claim => judgeFigure(claim, true),

  /** A ratio must also have the right winner, and with that alone it is a trend. */
  ratio(claim: FigureClaim): Claim {
    const side = Math.sign([claim.published].flat()[0] - 1);
    const rightSide = Math.sign(claim.predicted - 1) === side;
    return judgeFigure({ unit: '×', trend: rightSide, ...claim }, rightSide || side === 0);
  },

  /** A difference in percent. The tolerance applies to the difference itself; the right sign is a trend. */
  percent(claim: FigureClaim): Claim {
    const trend = Math.sign(claim.predicted) === Math.sign([claim.published].flat()[0]);
    return judgeFigure({ unit: '%', trend, ...claim }, true);
  },

  /** A claim that was published without a figure. */
  shape: ({ holds, trend, ...claim }: ShapeClaim): Claim => judged(claim, holds, trend),
};

export function tally(claims: readonly Claim[]): Record<Verdict, number> {
  const counts = { match: 0, trend: 0, miss: 0 };
  for (const { verdict } of claims) counts[verdict]++;
  return counts;
}
