import { plainNumber } from '../support/numbers.js';
import { type Claim, tally } from './claims.js';
import type { StudyResult } from './reproduce.js';
import type { StudyTable } from './study.js';

function withUnit(value: number | string, unit = ''): string {
  const text = typeof value === 'number' ? plainNumber(value) : value;
  return /^[a-z]/i.test(unit) ? `${text} ${unit}` : text + unit;
}

/** A study's claims, for people. */
export function claimTable({ study, paper, claims }: StudyResult): StudyTable {
  return {
    title: `${study}: ${paper}`,
    columns: ['verdict', 'claim', 'published', 'predicted'],
    rows: claims.map(({ claim, published, predicted, unit, verdict, fitted }) => [
      fitted ? `${verdict}, fitted` : verdict,
      claim,
      withUnit(published, unit),
      withUnit(predicted, unit),
    ]),
  };
}

export function scoreLine(claims: readonly Claim[]): string {
  const { match, trend, miss } = tally(claims);
  const share = (count: number): string => `${count} (${Math.round((100 * count) / (claims.length || 1))}%)`;
  const fitted = claims.filter((claim) => claim.fitted).length;
  return `${claims.length} claims, ${fitted} fitted: match ${share(match)}, trend ${share(trend)}, miss ${share(miss)}`;
}

/** What goes under a study's tables: its score, why claims differ, and what was scaled or assumed. */
export function remarks({ claims, notes }: StudyResult): string[] {
  const causes = new Map<string, string[]>();
  for (const { id, cause } of claims) if (cause) causes.set(cause, [...(causes.get(cause) ?? []), id]);
  return [scoreLine(claims), ...[...causes].map(([cause, ids]) => `${ids.join(', ')}: ${cause}`), ...notes];
}
