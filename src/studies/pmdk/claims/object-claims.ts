import { plainNumber } from '../../../support/numbers.js';
import { alike, type Claim, judge } from '../../common/claims.js';
import { flatness } from './low-level-claims.js';
import { geometricMean, LOCK_RUNS, type Results, SIZES, sizesTo } from './sweeps.js';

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
    judge.percent({
      id: 'add-range-halved',
      claim: 'Throughput that pmemobj_tx_add_range loses from 64 to 128 B',
      published: 50,
      predicted: 100 * (1 - step),
      cause:
        'The transaction around the snapshot sets the time in the model, and a further line of log adds little. The thesis names no cause, and its own program shows no step when it is recorded and replayed.',
    }),
    judge.percent({
      id: 'atomic-over-transactional',
      claim: 'Atomic over transactional allocation and freeing, to 64 B',
      published: 20,
      predicted: 100 * (geometricMean(atomicGains) - 1),
      cause: 'Both ways wait for lines that the last call flushed, which hides part of what a transaction adds.',
    }),
    judge.shape({
      id: 'allocations-converge',
      claim: 'Atomic over transactional allocation at 8 KiB',
      published: 'alike',
      ...alike(rate('alloc', 8192) / rate('tx_alloc', 8192)),
    }),
    judge.figure({
      id: 'alloc-limit',
      claim: 'Threads that bring allocation of 4 KiB within 5% of its peak',
      published: 4,
      predicted: results.threadsToPeak('pmemobj_alloc', { size: 4096 }),
      cause:
        "The thesis puts its limit down to lock contention. Here each thread has an arena of its own, the kernel's locks for page faults are not modelled, and a short run touches few new pages.",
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

/** Over both POSIX's locks and libpmemobj's, in the longest run. */
function lockKinds(results: Results): Claim[] {
  const calls = Math.max(...LOCK_RUNS);
  const rate = (call: string): number =>
    geometricMean(['pthread', 'pmemobj'].map((library) => results.rate(`${library}_${call}`, { calls })));
  const [mutex, reader, writer] = ['mutex_lock', 'rwlock_rdlock', 'rwlock_wrlock'].map(rate);
  const cause = 'The locks differ by a few atomic instructions, whose time the model assumes.';
  return [
    judge.percent({
      id: 'rwlock-under-mutex',
      claim: "How far the mean throughput of read and write locks is below a mutex's",
      published: 13,
      predicted: 100 * (1 - geometricMean([reader, writer]) / mutex),
      cause,
    }),
    judge.percent({
      id: 'read-over-write-lock',
      claim: 'Gain of a read lock over a write lock',
      published: 25,
      predicted: 100 * (reader / writer - 1),
      cause,
    }),
  ];
}

export function objectClaims(results: Results): Claim[] {
  return [
    ...transactions(results),
    lock(results, 'mutex', ['mutex_lock'], 12),
    lock(results, 'rwlock', ['rwlock_rdlock', 'rwlock_wrlock'], 9),
    ...lockKinds(results),
  ];
}
