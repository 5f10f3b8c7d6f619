import { KIND_BY_NAME } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { Feature } from '../../trace/trace.js';
import { HIDDEN_BY, METRICS, type Metric, type Totals } from './counts.js';

// A tally is SLOTS numbers: one for each kind up to msync, then the two sums and the non-temporal bytes.
export const SLOT_BITS = 4;
export const SLOTS = 1 << SLOT_BITS;
const FLUSHES = Kind.Msync + 1;
const FENCES = Kind.Msync + 2;
export const NT_BYTES = Kind.Msync + 3;

const DERIVED: Partial<Record<Metric, number>> = { flushes: FLUSHES, fences: FENCES, ntBytes: NT_BYTES };
const SLOT_OF = METRICS.map((metric) => (KIND_BY_NAME.get(metric) ?? DERIVED[metric]) as number);

export function fillSums(tally: Float64Array | number[]): void {
  tally[FLUSHES] = tally[Kind.Clflush] + tally[Kind.Clflushopt] + tally[Kind.Clwb] + tally[Kind.Flush];
  tally[FENCES] = tally[Kind.Sfence] + tally[Kind.Mfence];
}

export type TotalsReader = (tally: ArrayLike<number>) => Totals;

/** Past this many totals in one result, equal ones are mostly one object: the many rows of a large result are alike. */
const SHARED_AFTER = 2 ** 14;
/** A prime, for the hash. */
const RECENT_TOTALS = 16_381;

/** Names the numbers of tallies. `whole`, the tally of the trace, shows which unrecorded kinds occur after all. */
export function totalsReader(whole: Float64Array, unrecorded: readonly Feature[]): TotalsReader {
  const unknown = METRICS.map(
    (metric: Metric, index) =>
      whole[SLOT_OF[index]] === 0 && HIDDEN_BY[metric].some((feature) => unrecorded.includes(feature)),
  );
  const blank = Object.fromEntries(METRICS.map((metric) => [metric, null])) as Totals;
  const name = (tally: ArrayLike<number>): Totals => {
    const totals = { ...blank };
    for (let index = 0; index < METRICS.length; index++) {
      if (!unknown[index]) totals[METRICS[index]] = tally[SLOT_OF[index]];
    }
    return totals;
  };
  const recent = new Map<number, Totals>();
  let named = 0;
  return (tally) => {
    if (++named <= SHARED_AFTER) return name(tally);
    let key = 0;
    for (const slot of SLOT_OF) key = (31 * key + Math.floor(64 * tally[slot])) % RECENT_TOTALS;
    const known = recent.get(key);
    const isSame = known && METRICS.every((metric, index) => unknown[index] || known[metric] === tally[SLOT_OF[index]]);
    const totals = isSame ? known : name(tally);
    recent.set(key, totals);
    return totals;
  };
}

/** Adds up a row of tallies by the group of each one's number. Empty tallies are in no group. */
export function sumTallies(tallies: Float64Array, groupOf: (index: number) => number): Map<number, Float64Array> {
  const sums = new Map<number, Float64Array>();
  for (let key = 0; key < tallies.length; key++) {
    if (tallies[key] === 0) continue;
    const group = groupOf(key >> SLOT_BITS);
    const sum = sums.get(group) ?? new Float64Array(SLOTS);
    sum[key & (SLOTS - 1)] += tallies[key];
    sums.set(group, sum);
  }
  return sums;
}
