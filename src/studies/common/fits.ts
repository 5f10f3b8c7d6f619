import type { Claim } from './claims.js';

const RANK = { miss: 0, trend: 1, match: 2 };

/** Marks as fitted each claim that does worse when it is judged again without the fit. */
export function markFitted(claims: readonly Claim[], withoutFit: readonly Claim[]): Claim[] {
  return claims.map((claim) => {
    const other = withoutFit.find(({ id }) => id === claim.id);
    if (!other) throw new Error(`the claim ${claim.id} was not judged without the fit`);
    return RANK[other.verdict] < RANK[claim.verdict] ? { ...claim, fitted: true } : claim;
  });
}
