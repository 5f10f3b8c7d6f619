import { plainNumber } from '../../../support/numbers.js';
import { type Claim, judge } from '../../common/claims.js';
import { CASES, type CaseName, MOST_THREADS } from '../cases.js';
import { at, type Curve } from '../curve.js';
import type { PiscesResults } from '../runs.js';
import { GLOBAL_CLOCK, GRACE_PERIODS, LEANER_CODE, LOG_ENTRIES } from './causes.js';

export const SYSTEM_TITLES = { pisces: 'Pisces', dudetm: 'DudeTM' };
export type Rival = keyof typeof SYSTEM_TITLES;

/** Every throughput that the paper's text gives, in million transactions a second by the number of threads. */
export const PUBLISHED_RATES: [CaseName, Rival, Record<number, number>][] = [
  ['hash20', 'pisces', { 1: 1.9, 20: 26 }],
  ['hash20', 'dudetm', { 1: 1.5, 16: 15 }],
  ['sparse', 'pisces', { 1: 2.7, 20: 35.9 }],
  ['sparse', 'dudetm', { 1: 3.3, 16: 15.9 }],
  ['bptree', 'dudetm', { 1: 0.763, 40: 1.37 }],
  ['tpcc', 'pisces', { 1: 0.028, 40: 0.252 }],
  ['tatp', 'pisces', { 1: 0.7, 40: 14 }],
];

const PARALLEL_CAUSES = { pisces: GRACE_PERIODS, dudetm: LOG_ENTRIES };

function absoluteRates({ curves }: PiscesResults): Claim[] {
  return PUBLISHED_RATES.flatMap(([name, system, rates]) =>
    Object.entries(rates).map(([threads, published]) =>
      judge.figure({
        id: `rate-${system}-${name}-${threads}`,
        claim: `${SYSTEM_TITLES[system]} on ${threads === '1' ? 'one thread' : `${threads} threads`}, ${CASES[name].title}`,
        published,
        predicted: at(curves[name][system], Number(threads)).rate / 1e6,
        unit: 'M/s',
        cause: threads === '1' ? LEANER_CODE : PARALLEL_CAUSES[system],
      }),
    ),
  );
}

function speedups({ curves }: PiscesResults): Claim[] {
  const over = (name: CaseName, published: number, rate: (curve: Curve) => number, cause: string): Claim =>
    judge.ratio({
      id: `over-dudetm-${name}`,
      claim: `Pisces over DudeTM, ${CASES[name].title}`,
      published,
      predicted: rate(curves[name].pisces) / rate(curves[name].dudetm),
      cause,
    });
  const last = (curve: Curve): number => at(curve, MOST_THREADS).rate;
  const peak = (curve: Curve): number => Math.max(...curve.map(({ rate }) => rate));
  return [
    over('hash20', 1.8, last, GLOBAL_CLOCK),
    over('hash40', 2.7, last, GLOBAL_CLOCK),
    over('bptree', 6.3, last, LOG_ENTRIES),
    over('tpcc', 4.6, last, LOG_ENTRIES),
    over('tatp', 1.64, peak, LOG_ENTRIES),
  ];
}

interface Lead {
  id: string;
  name: CaseName;
  winner: Rival;
  threads: number[];
  cause: string;
  fitted?: boolean;
}

/** That one system is the faster at each of some numbers of threads. */
export function leads({ curves }: PiscesResults, { name, winner, threads, ...claim }: Lead): Claim {
  const ratios = threads.map((count) => at(curves[name].pisces, count).rate / at(curves[name].dudetm, count).rate);
  const wins = ratios.filter((ratio) => (winner === 'pisces' ? ratio > 1 : ratio < 1));
  return judge.shape({
    ...claim,
    claim: `The faster with ${threads.join(' and ')} ${threads.at(-1) === 1 ? 'thread' : 'threads'}, ${CASES[name].title}`,
    published: SYSTEM_TITLES[winner],
    predicted: `Pisces has ${ratios.map(plainNumber).join(' and ')}× DudeTM's rate`,
    holds: wins.length === ratios.length,
    trend: wins.length > 0,
  });
}

const GROWING_TREE =
  "The paper's trees grow several times over in its ten seconds, which slows Pisces's reads from PM. Ours are timed at " +
  'their first size.';

export function throughputClaims(results: PiscesResults): Claim[] {
  const { pisces, dudetm } = results.curves.bptree20;
  return [
    ...speedups(results),
    ...absoluteRates(results),
    leads(results, { id: 'faster-sparse', name: 'sparse', winner: 'dudetm', threads: [1, 2], cause: LEANER_CODE }),
    leads(results, { id: 'faster-bptree0', name: 'bptree0', winner: 'pisces', threads: [20, 40], cause: LEANER_CODE }),
    leads(results, { id: 'faster-bptree2', name: 'bptree2', winner: 'pisces', threads: [20, 40], cause: LEANER_CODE }),
    judge.ratio({
      id: 'alike-bptree20',
      claim: `Pisces over DudeTM on one thread, ${CASES.bptree20.title}`,
      published: 1,
      predicted: at(pisces, 1).rate / at(dudetm, 1).rate,
      cause: GROWING_TREE,
    }),
    leads(results, { id: 'faster-bptree', name: 'bptree', winner: 'dudetm', threads: [1], cause: GROWING_TREE }),
  ];
}
