import { groupBy } from '../../support/group-by.js';
import { parseSite } from '../../trace/sites.js';

/** A function with more pairs of sites than this is matched by line number alone. */
const MOST_PAIRS = 1_000_000;
/** Breaks ties between sites that do the same. */
const SAME_LINE_BONUS = 0.1;

export interface Weighted {
  site: string;
  /** What the site does, such as its stores, flushes and fences; in the same order and scale on both sides. */
  weights: readonly number[];
}

export type MatchedSites<Site> = [before: Site | undefined, after: Site | undefined];

interface Placed<Site> {
  entry: Site;
  side: 0 | 1;
  /** The site without its line. */
  place: string;
  line: number;
}

function placed<Site extends Weighted>(entry: Site, side: 0 | 1): Placed<Site> {
  const [{ line, ...rest } = {}] = parseSite(entry.site);
  return { entry, side, place: line === undefined ? entry.site : JSON.stringify(rest), line: line ?? 0 };
}

/** From 0, for nothing in common, to 1 and a bonus. */
function likeness<Site extends Weighted>(before: Placed<Site>, after: Placed<Site>): number {
  let [common, either] = [0, 0];
  for (const [index, weight] of before.entry.weights.entries()) {
    common += Math.min(weight, after.entry.weights[index]);
    either += Math.max(weight, after.entry.weights[index]);
  }
  return (either > 0 ? common / either : 0) + (before.line === after.line ? SAME_LINE_BONUS : 0);
}

/** The pairing that keeps the order of lines and has the most likeness, as a text diff finds it. */
function align<Site extends Weighted>(before: Placed<Site>[], after: Placed<Site>[]): MatchedSites<Site>[] {
  const best = Array.from({ length: before.length + 1 }, () => new Float64Array(after.length + 1));
  for (let a = before.length - 1; a >= 0; a--) {
    for (let b = after.length - 1; b >= 0; b--) {
      best[a][b] = Math.max(best[a + 1][b], best[a][b + 1], best[a + 1][b + 1] + likeness(before[a], after[b]));
    }
  }
  const pairs: MatchedSites<Site>[] = [];
  for (let [a, b] = [0, 0]; a < before.length || b < after.length; ) {
    const gain = a < before.length && b < after.length ? likeness(before[a], after[b]) : 0;
    if (gain > 0 && best[a][b] === best[a + 1][b + 1] + gain) pairs.push([before[a++].entry, after[b++].entry]);
    else if (a < before.length && best[a][b] === best[a + 1][b]) pairs.push([before[a++].entry, undefined]);
    else pairs.push([undefined, after[b++].entry]);
  }
  return pairs;
}

function byLine<Site extends Weighted>(sites: Placed<Site>[]): MatchedSites<Site>[] {
  return [...groupBy(sites, ({ entry }) => entry.site).values()].map(
    (same) => [0, 1].map((wanted) => same.find(({ side }) => side === wanted)?.entry) as MatchedSites<Site>,
  );
}

/**
 * Pairs the sites of two versions of a program. An edit moves every line below it, so within a function sites are
 * paired by their order and by what they do; otherwise each moved line would look like one removed and one added.
 */
export function matchSites<Site extends Weighted>(
  before: readonly Site[],
  after: readonly Site[],
): MatchedSites<Site>[] {
  const all = [...before.map((entry) => placed(entry, 0)), ...after.map((entry) => placed(entry, 1))];
  return [...groupBy(all, ({ place }) => place).values()].flatMap((sites) => {
    sites.sort((a, b) => a.line - b.line);
    const [left, right] = [0, 1].map((wanted) => sites.filter(({ side }) => side === wanted));
    const unmoved = left.length === right.length && left.every(({ line }, index) => line === right[index].line);
    return unmoved || left.length * right.length > MOST_PAIRS ? byLine(sites) : align(left, right);
  });
}
