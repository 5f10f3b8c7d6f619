import { type Claim, judge } from '../../common/claims.js';
import { BENCH_RECORDS, geometricMean, RECORDS, type Results, YCSB_PHASES } from './sweeps.js';

const JAVA =
  "The thesis drives pmemkv from YCSB's Java client, whose own time and contention are in its figures; this driver is C, and calls our hash map.";

const STAND_IN =
  'Our hash map stands for pmemkv here. It does other work for each write, so its threads fill the modules at another point.';

/** The thesis gives it for every phase. */
const SCALING = [3, 3.6] as const;

function ycsb(results: Results): Claim[] {
  const rate = (workload: string, threads = 1): number => results.rate('ycsb', { records: RECORDS, workload, threads });
  const offMiddle = (gain: number): number => Math.abs(Math.log(gain / geometricMean(SCALING)));
  const gains = YCSB_PHASES.map((phase) => rate(phase, 16) / rate(phase));
  return [
    judge.ratio({
      id: 'ycsb-c-over-load',
      claim: 'YCSB C over Load',
      published: [3, 3.5],
      predicted: rate('c') / rate('load'),
      cause: JAVA,
    }),
    judge.ratio({
      id: 'ycsb-c-over-load-16',
      claim: 'YCSB C over Load, on 16 threads',
      published: 3,
      predicted: rate('c', 16) / rate('load', 16),
      cause: JAVA,
    }),
    judge.ratio({
      id: 'ycsb-scaling',
      claim: 'YCSB on 16 threads over 1, the furthest off of Load and A to D',
      published: SCALING,
      predicted: gains.toSorted((a, b) => offMiddle(b) - offMiddle(a))[0],
      cause: JAVA,
    }),
    judge.ratio({
      id: 'ycsb-b-equals-d',
      claim: 'YCSB B over D',
      published: 1,
      predicted: rate('b') / rate('d'),
      cause: 'D reads recent records, which are cached, more often than B does.',
    }),
  ];
}

function pmemkvBench(results: Results): Claim[] {
  const records = BENCH_RECORDS;
  const peak = (id: string, claim: string, published: number, predicted: number): Claim =>
    judge.figure({
      id,
      claim: `Threads that bring ${claim} within 5% of its peak`,
      published,
      predicted,
      cause: STAND_IN,
    });
  const mixed = (percent: number, published: number): Claim =>
    peak(
      `mixed-peak-${percent}`,
      `a mix of ${percent}% reads`,
      published,
      results.threadsToPeak('mixed', { records, reads: percent / 100 }),
    );
  const best = (reads: number): number =>
    Math.max(
      ...results.where('mixed', { records, reads, threads: undefined }).map((one) => one.machines[0].callsPerSecond),
    );
  const read = (order: 'sequential' | 'random'): number => results.rate('read', { records, order });
  return [
    judge.percent({
      id: 'drawn-fill',
      claim: 'Gain of filling with keys drawn at random, over keys in sequence',
      published: 16,
      predicted: 100 * (results.rate('drawn-fill') / results.rate('fill', { records }) - 1),
      cause: STAND_IN,
    }),
    peak('fill-peak', 'filling in sequence', 18, results.threadsToPeak('fill', { records })),
    judge.percent({
      id: 'sequential-reads',
      claim: 'Gain of reading keys in sequence, over at random',
      published: 50,
      predicted: 100 * (read('sequential') / read('random') - 1),
      cause:
        "Our table is small enough to stay cached, so random reads gain from the keys that they repeat. The thesis's has a million keys, and it is unsure of its gap's cause.",
    }),
    mixed(60, 12),
    mixed(80, 16),
    judge.ratio({
      id: 'mixed-80-over-60',
      claim: 'The peak of 80% reads over that of 60%',
      published: 1.5,
      predicted: best(0.8) / best(0.6),
      cause: STAND_IN,
    }),
  ];
}

export function storeClaims(results: Results): Claim[] {
  return [...pmemkvBench(results), ...ycsb(results)];
}
