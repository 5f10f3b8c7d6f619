import { closest, distance } from 'fastest-levenshtein';

/** The end of an error message for an unknown name: the likely intended one, or else all of them. */
export function suggest(given: string, known: readonly string[]): string {
  const folded = given.toLowerCase();
  const foldedKnown = known.map((name) => name.toLowerCase());
  const best = known.length > 0 ? closest(folded, foldedKnown) : '';
  if (best && (distance(folded, best) <= Math.max(2, folded.length / 3) || folded.startsWith(best))) {
    return `did you mean "${known[foldedKnown.indexOf(best)]}"?`;
  }
  return `choose from ${known.join(', ')}`;
}
