import { plainNumber } from '../../../support/numbers.js';
import { type Claim, judge } from '../../common/claims.js';
import { flatness } from './low-level-claims.js';
import { geometricMean, LOCK_RUNS, RECORDS, type Results, SIZES, sizesTo, YCSB_PHASES } from './sweeps.js';

const JAVA =
  "The thesis drives pmemkv from YCSB's Java client, whose own time and contention are in its figures; this driver is C.";

/** The thesis gives it for every phase. */
const SCALING = [3, 3.6] as const;

function transactions(results: Results): Claim[] {
  const rate = (call: string, size: number): number => results.rate(`pmemobj_${call}`, { size });
  const atomicGains = sizesTo(64).flatMap((size) =>
    ['alloc', 'free'].map((call) => rate(call, size) / rate(`tx_${call}`, size)),
  );
  const freeingGains = ['', 'tx_'].map((api) =>
    geometricMean(SIZES.map((size) => rate(`${api}free`, size) / rate(`${api}alloc`, size))),
  );
  const step = rate('tx_add_range', 128) / rate('tx_add_range', 64);
  return [
    judge.shape({
      id: 'add-range-flat',
      claim: 'pmemobj_tx_add_range, 8 to 64 B',
      published: 'flat',
      ...flatness(sizesTo(64).map((size) => rate('tx_add_range', size))),
      cause: 'At 64 B an undo entry takes a second line.',
    }),
    judge.ratio({
      id: 'add-range-halved',
      claim: 'pmemobj_tx_add_range at 128 B over 64 B',
      published: 0.5,
      predicted: step,
      cause: 'The transaction around the snapshot sets the time in the model, and a further line of log adds little.',
    }),
    judge.percent({
      id: 'atomic-over-transactional',
      claim: 'Atomic over transactional allocation and freeing, to 64 B',
      published: 20,
      predicted: 100 * (geometricMean(atomicGains) - 1),
      cause: 'Both ways wait for lines that the last call flushed, which hides part of what a transaction adds.',
    }),
    judge.shape({
      id: 'freeing-faster',
      claim: 'Freeing over allocating: atomic, transactional',
      published: 'faster',
      predicted: freeingGains.map((gain) => `${plainNumber(gain)}×`).join(', '),
      holds: freeingGains.every((gain) => gain > 1),
      trend: freeingGains.some((gain) => gain > 1),
      cause: "Freeing reads the object's header from PM. Allocating pays for page faults, whose cost is not validated.",
    }),
  ];
}

function lock(results: Results, kind: string, calls: string[], published: number): Claim {
  const costs = calls.flatMap((call) =>
    LOCK_RUNS.map(
      (run) => results.rate(`pthread_${call}`, { calls: run }) / results.rate(`pmemobj_${call}`, { calls: run }),
    ),
  );
  return judge.percent({
    id: `${kind}-overhead`,
    claim: `Time of a persistent ${kind} over POSIX's`,
    published,
    predicted: 100 * (geometricMean(costs) - 1),
    cause: 'pmembench has more calls around a lock, and a real cold start costs more; both narrow the gap.',
  });
}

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

export function objectClaims(results: Results): Claim[] {
  return [
    ...transactions(results),
    lock(results, 'mutex', ['mutex_lock'], 12),
    lock(results, 'rwlock', ['rwlock_rdlock', 'rwlock_wrlock'], 9),
    ...ycsb(results),
  ];
}
