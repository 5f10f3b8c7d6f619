import { plainNumber } from '../../../support/numbers.js';
import { alike, type Claim, judge, MISS_FACTOR, TOLERANCE } from '../../common/claims.js';
import type { KeyOrder } from '../plan.js';
import { geometricMean, ORDERS, type Results, SIZES, sizesTo } from './sweeps.js';

const CLOCK = "A short call's time depends on the clock that pmembench reads after it, whose cost is assumed here.";
/** A tie is no lead, whichever way its last digit falls. */
const LEAD = 1.01;
/** What "far slower" is taken to mean. */
const FAR_SLOWER = 2;

/** Flat: every rate is within the tolerance of the first. A trend: that holds at twice the tolerance. */
export function flatness(rates: readonly number[]): { predicted: string; holds: boolean; trend: boolean } {
  const spread = Math.max(...rates.map((rate) => Math.abs(rate / rates[0] - 1)));
  return {
    predicted: `within ${plainNumber(100 * spread)}%`,
    holds: spread <= TOLERANCE,
    trend: spread <= 2 * TOLERANCE,
  };
}

function isNear(size: number | undefined, published: number): boolean {
  return size !== undefined && Math.max(size / published, published / size) <= MISS_FACTOR;
}

function persisting(results: Results): Claim[] {
  const persist = (size: number, order: KeyOrder): number => results.rate('pmem_persist', { size, order });
  const [peak, next] = SIZES.toSorted((a, b) => persist(b, 'sequential') - persist(a, 'sequential'));
  const leads = persist(peak, 'sequential') / persist(next, 'sequential') > LEAD;
  const slower = (id: string, benchmark: string): Claim => {
    const factors = ORDERS.flatMap((order) =>
      SIZES.map((size) => persist(size, order) / results.rate(benchmark, { size, order })),
    );
    const least = Math.min(...factors);
    return judge.shape({
      id,
      claim: `${benchmark} against pmem_persist, at every size`,
      published: 'far slower',
      predicted: `${plainNumber(least)} to ${plainNumber(Math.max(...factors))}× slower`,
      holds: least >= FAR_SLOWER,
      trend: least > 1,
      cause: 'The cost of msync in the model is assumed, not measured.',
    });
  };
  return [
    judge.ratio({
      id: 'flush-over-persist',
      claim: 'pmem_flush over pmem_persist, 64 B sequential',
      published: 3,
      predicted: results.rate('pmem_flush', { size: 64, order: 'sequential' }) / persist(64, 'sequential'),
      cause: CLOCK,
    }),
    judge.shape({
      id: 'sequential-peak',
      claim: 'Sequential pmem_persist is fastest at',
      published: '64 B',
      predicted: leads ? `${peak} B` : `${peak} B, level with ${next} B`,
      holds: peak === 64 && leads,
      trend: isNear(peak, 64),
      cause: 'The peak needs a prefetcher that follows adjacent lines but not wider strides.',
    }),
    judge.shape({
      id: 'random-flat',
      claim: 'Random pmem_persist, 8 to 256 B',
      published: 'flat',
      ...flatness(sizesTo(256).map((size) => persist(size, 'random'))),
      cause: "Smaller chunks make a smaller mapping, more of which the DIMMs' buffers hold.",
    }),
    slower('msync-slower', 'pmem_msync'),
    slower('deep-persist-slower', 'pmem_deep_persist'),
  ];
}

function granularity(results: Results, order: KeyOrder, published: number): Claim {
  const gain = (size: number): number =>
    results.rate('pmem2_persist_byte', { size, order }) / results.rate('pmem2_persist_line', { size, order });
  return judge.ratio({
    id: `byte-granularity-${order}`,
    claim: `Byte over cache-line granularity, under 64 B, ${order}`,
    published,
    predicted: geometricMean(sizesTo(32).map(gain)),
    cause:
      order === 'random'
        ? CLOCK
        : "Small chunks flush one line again and again, and each flush waits 700 ns for the last. This figure needs a tenth of that wait, and van Renen's padded log on the same server needs twice as much.",
  });
}

function crossover(results: Results, libc: string): Claim {
  const leads = (size: number): boolean => {
    const gain = (order: KeyOrder): number =>
      results.rate(`pmem_${libc}_persist`, { size, order }) / results.rate(`${libc}+persist`, { size, order });
    return ORDERS.every((order) => gain(order) > LEAD);
  };
  const from = SIZES[SIZES.findLastIndex((size) => !leads(size)) + 1];
  return judge.shape({
    id: `${libc}-crossover`,
    claim: `pmem_${libc}_persist leads ${libc} with pmem_persist, in both orders`,
    published: 'from 256 B',
    predicted: from ? `from ${from} B` : 'not at 8192 B',
    holds: from === 256,
    trend: isNear(from, 256),
    cause:
      'In sequence, the prefetcher hides the reads that cached stores need, which delays the gain of non-temporal ones.',
  });
}

function threads(results: Results): Claim[] {
  const rate = (benchmark: string, size: number, count: number): number =>
    results.rate(benchmark, { size, order: 'random', threads: count });
  const limit = (size: number, published: number): Claim =>
    judge.figure({
      id: `memcpy-limit-${size}`,
      claim: `Threads that bring plain memcpy of ${size} B within 5% of its peak`,
      published,
      predicted: results.threadsToPeak('memcpy', { size }),
      cause:
        "Lines that are evicted in no order fill the modules' bandwidth sooner in the model, where one thread is probably too fast.",
    });
  return [
    judge.shape({
      id: 'persist-scales',
      claim: 'pmem_persist of 256 B on 16 threads, over 16 times its rate on one',
      published: 'linear',
      ...alike(rate('pmem_persist', 256, 16) / (16 * rate('pmem_persist', 256, 1))),
      cause: "The modules' write bandwidth bends the curve.",
    }),
    // As a ratio, a tie would be within 25% of the thesis's 1.3×.
    judge.percent({
      id: 'memcpy-over-nodrain',
      claim: 'Gain of pmem_memcpy_persist over pmem_memcpy_nodrain, 4 KiB on 16 threads',
      published: 30,
      predicted: 100 * (rate('pmem_memcpy_persist', 4096, 16) / rate('pmem_memcpy_nodrain', 4096, 16) - 1),
      cause:
        "In the model both fill the modules' bandwidth, with or without a fence. The thesis only guesses at the cause of its gap.",
    }),
    limit(256, 5),
    limit(4096, 2),
  ];
}

export function lowLevelClaims(results: Results): Claim[] {
  return [
    ...persisting(results),
    granularity(results, 'random', 3),
    granularity(results, 'sequential', 5),
    crossover(results, 'memcpy'),
    crossover(results, 'memset'),
    ...threads(results),
  ];
}
