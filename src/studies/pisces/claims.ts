import { plainNumber } from '../../support/numbers.js';
import { mean } from '../../support/statistics.js';
import { type Claim, judge } from '../common/claims.js';
import type { Throughput } from '../common/throughput.js';
import { type CaseName, COSTED, type Costed, type Curve, MOST_THREADS, type PiscesResults } from './runs.js';

export const TITLES: Record<CaseName, string> = {
  hash20: 'hash table, 20% updates',
  hash40: 'hash table, 40% updates',
  bptree: 'B+-tree, 40% updates',
  tpcc: 'TPC-C new order',
  tatp: 'TATP',
  kmeans: 'kmeans',
  ssca2: 'ssca2',
  vacation: 'vacation',
};
const COST_PERCENT: Record<Costed, number> = { hash40: 19, bptree: 36, tpcc: 50, tatp: 26 };
const BANDWIDTH =
  "Two modules cannot take Pisces's writes any faster, so in the model their bandwidth sets its throughput. " +
  'The paper infers from its curves that the bandwidth was not used up; the table shows six modules.';
const SLOW_BASELINE =
  'The paper does not say what it compares with. Ours is the same trace with its flushes dropped, which still reads ' +
  'from PM, and the fitted software overhead, in which nothing is flushed, dilutes the cost.';

export function at(curve: Curve, threads = MOST_THREADS): Throughput {
  return curve.find((point) => point.threads === threads) as Throughput;
}

/** The paper's kmeans and vacation end before DudeTM's buffers fill, and it times only the clients. */
export function rateOf(name: CaseName, point: Throughput): number {
  return name === 'kmeans' || name === 'vacation' ? point.foreground : point.sustained;
}

const peak = (curve: Curve): number => Math.max(...curve.map((point) => point.sustained));

/** The threads with which a curve first comes within 5% of its peak, interpolated. */
function knee(curve: Curve): number {
  const level = 0.95 * peak(curve);
  const index = curve.findIndex((point) => point.sustained >= level);
  if (index === 0) return curve[0].threads;
  const [below, above] = [curve[index - 1], curve[index]];
  const share = (level - below.sustained) / (above.sustained - below.sustained);
  return below.threads + share * (above.threads - below.threads);
}

function speedups({ curves }: PiscesResults): Claim[] {
  const over = (name: CaseName, published: number, rate: (curve: Curve) => number, cause: string): Claim =>
    judge.ratio({
      id: `over-dudetm-${name}`,
      claim: `Pisces over DudeTM, ${TITLES[name]}`,
      published,
      predicted: rate(curves[name].pisces) / rate(curves[name].dudetm),
      cause,
    });
  const last = (curve: Curve): number => at(curve).sustained;
  const perEntry =
    'The reproduce thread flushes after every entry, and rewriting a line just flushed is very slow on Optane. ' +
    'The paper does not say how often it flushes; once a line gives too low a ratio (see the table).';
  const bothLimits = "It is the ratio of two limits, the modules' bandwidth and the one reproduce thread's latency.";
  return [
    over('hash20', 1.8, last, bothLimits),
    over('hash40', 2.7, last, bothLimits),
    over('tpcc', 4.6, last, perEntry),
    over('tatp', 1.64, peak, bothLimits),
  ];
}

function scaling({ curves, ideal }: PiscesResults): Claim[] {
  const knees = { hash20: knee(curves.hash20.dudetm), hash40: knee(curves.hash40.dudetm) };
  const stops = (name: keyof typeof knees, published: number): Claim =>
    judge.figure({
      id: `dudetm-stops-${name}`,
      claim: `DudeTM stops scaling, ${TITLES[name]}`,
      published,
      predicted: knees[name],
      unit: 'threads',
      cause: "It is where the clients' rate meets the reproduce thread's, and the paper gives neither one's code.",
    });
  const gain = (curve: Curve): number => at(curve).sustained / at(curve, MOST_THREADS / 2).sustained;
  const [idealGain, realGain] = [gain(ideal), gain(curves.bptree.dudetm)];
  return [
    stops('hash20', 16),
    stops('hash40', 8),
    judge.shape({
      id: 'ideal-scales',
      claim: 'On the B+-tree DudeTM-ideal keeps scaling, and DudeTM does not',
      published: 'yes',
      predicted: `${plainNumber(idealGain)}× and ${plainNumber(realGain)}× from 20 to 40 threads`,
      holds: idealGain > 1.25 && realGain < 1.25,
      trend: at(ideal).sustained > 2 * at(curves.bptree.dudetm).sustained,
      cause: 'The one persist thread becomes the limit.',
    }),
  ];
}

function persistencyCosts({ curves, unflushed }: PiscesResults): Claim[] {
  const cost = (name: Costed): number => 100 * (1 - at(curves[name].pisces).sustained / unflushed[name].sustained);
  return COSTED.map((name) =>
    judge.percent({
      id: `persistency-cost-${name}`,
      claim: `Throughput lost to flushes, ${TITLES[name]}`,
      published: COST_PERCENT[name],
      predicted: cost(name),
      cause: cost(name) > COST_PERCENT[name] ? BANDWIDTH : SLOW_BASELINE,
    }),
  );
}

function readers({ curves, mvcc, byWriteDelay }: PiscesResults): Claim[] {
  const micro = ['hash40', 'bptree'] as const;
  const ratio = (a: Throughput, b: Throughput): number => Number(a.readOnlyNs) / Number(b.readOnlyNs);
  const changes = micro.flatMap((name) => byWriteDelay[name].map((run) => ratio(run, byWriteDelay[name][0]) - 1));
  const largest = 100 * Math.max(...changes.map(Math.abs));
  return [
    judge.ratio({
      id: 'read-latency',
      claim: "Read-only latency over plain MVCC's, mean of hash table and B+-tree",
      published: 0.5,
      predicted: mean(micro.map((name) => ratio(at(curves[name].pisces), mvcc[name]))),
      cause: "It rests on how often an object's head misses the caches, and on how long readers wait for writers.",
    }),
    judge.shape({
      id: 'read-latency-flat',
      claim: 'Read-only latency as writes take up to 1 µs longer',
      published: 'flat',
      predicted: `changes by at most ${plainNumber(largest)}%`,
      holds: largest <= 10,
      trend: largest <= 25,
      cause: 'A reader that misses shares the modules with the writers.',
    }),
  ];
}

function applications({ curves }: PiscesResults): Claim[] {
  const scalesBetter = (name: CaseName, winner: 'pisces' | 'dudetm'): Claim => {
    const gain = (curve: Curve): number => rateOf(name, at(curve, 32)) / rateOf(name, at(curve, 1));
    const [pisces, dudetm] = [gain(curves[name].pisces), gain(curves[name].dudetm)];
    return judge.shape({
      id: `scaling-${name}`,
      claim: `Which gains more from 1 to 32 threads, ${name}`,
      published: winner === 'pisces' ? 'Pisces' : 'DudeTM',
      predicted: `Pisces ${plainNumber(pisces)}×, DudeTM ${plainNumber(dudetm)}×`,
      holds: winner === 'pisces' ? pisces > dudetm : dudetm > pisces,
      cause: BANDWIDTH,
    });
  };
  const aborts = (system: 'pisces' | 'dudetm', published: number): Claim => {
    const many = 100 * at(curves.kmeans[system], 32).abortRate;
    return judge.percent({
      id: `kmeans-aborts-${system}`,
      claim: `Attempts that abort in kmeans on 32 threads, ${system}`,
      published,
      predicted: many,
      cause:
        "Aborts are decided when the trace is made, by the scheduler's rough clock, and their number depends on " +
        'the pause before a retry, which the paper does not give.',
    });
  };
  return [
    scalesBetter('ssca2', 'pisces'),
    scalesBetter('vacation', 'dudetm'),
    aborts('pisces', 77),
    aborts('dudetm', 84),
  ];
}

export function piscesClaims(results: PiscesResults): Claim[] {
  const groupCommit = judge.percent({
    id: 'group-commit',
    claim: 'Gain from group commit on the B+-tree',
    published: 12,
    predicted: 100 * (results.grouped.sustained / at(results.curves.bptree.pisces).sustained - 1),
    cause: `Group commit saves grace periods, not writes. ${BANDWIDTH}`,
  });
  return [
    ...speedups(results),
    ...scaling(results),
    ...persistencyCosts(results),
    ...readers(results),
    groupCommit,
    ...applications(results),
  ];
}
