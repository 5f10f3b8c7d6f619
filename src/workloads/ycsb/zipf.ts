import type { Random } from '../../support/random.js';

/** YCSB's skew. */
const ZIPF_EXPONENT = 0.99;
const REST = 1 - ZIPF_EXPONENT;

const weight = (rank: number): number => rank ** -ZIPF_EXPONENT;
/** The integral of `weight` from 1, and its inverse. */
const area = (rank: number): number => Math.expm1(REST * Math.log(rank)) / REST;
const rankAt = (covered: number): number => Math.exp(Math.log1p(REST * covered) / REST);

/** Uniform in [0, 1), with all 53 bits: the tail of a Zipf distribution has more ranks than 32 bits can tell apart. */
function fineFraction(random: Random): number {
  return ((random.uint32() >>> 11) + random.fraction()) / 2 ** 21;
}

/**
 * A whole number r in [0, count), with a chance proportional to (r + 1)^-0.99. Rejection-inversion (Hörmann and
 * Derflinger, 1996) is exact and needs no table, so `count` may be huge and may grow between draws.
 */
export function zipf(random: Random, count: number): number {
  const [least, most] = [area(1.5) - 1, area(count + 0.5)];
  for (;;) {
    const covered = least + fineFraction(random) * (most - least);
    const rank = Math.min(count, Math.max(1, Math.round(rankAt(covered))));
    if (covered >= area(rank + 0.5) - weight(rank)) return rank - 1;
  }
}
