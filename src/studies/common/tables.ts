import { groupBy } from '../../support/group-by.js';
import { plainNumber } from '../../support/numbers.js';
import { byEvidence, type Claim, tally } from './claims.js';
import type { StudyResult, StudyTable } from './study.js';

function withUnit(value: number | string, unit = ''): string {
  const text = typeof value === 'number' ? plainNumber(value) : value;
  return /^[a-z]/i.test(unit) ? `${text} ${unit}` : text + unit;
}

/** A study's claims, for people. */
export function claimTable({ study, paper, claims }: Pick<StudyResult, 'study' | 'paper' | 'claims'>): StudyTable {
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

/** The verdicts counted, with counts, fitted claims and predictions apart. */
export function scoreTable(claims: readonly Claim[], title = 'Score'): StudyTable {
  const groups = Object.entries(byEvidence(claims)).filter(([, group]) => group.length > 0);
  return {
    title,
    columns: ['kind', 'claims', 'match', 'trend', 'miss'],
    rows: groups.map(([kind, group]) => [
      kind,
      group.length,
      ...Object.values(tally(group)).map((count) => `${count} (${Math.round((100 * count) / group.length)}%)`),
    ]),
  };
}

/** What goes under a study's tables: why claims differ, and what was scaled or assumed. */
export function remarks({ claims, notes }: StudyResult): string[] {
  const explained = claims.filter(({ cause }) => cause);
  const causes = [...groupBy(explained, ({ cause }) => cause)];
  return [...causes.map(([cause, alike]) => `${alike.map(({ id }) => id).join(', ')}: ${cause}`), ...notes];
}
