import { reaches } from '../../common/curves.js';
import { THESIS_CALLS } from '../call-plans.js';
import { type CaseSettings, mergePlans, type Plan } from '../plan.js';
import type { PmdkResult } from '../predict.js';
import { planBenchmarks } from '../select.js';
import { drawnFillPlan } from '../store-plans.js';
import { planClock, planEvicting, planLocks, planRange, planTimed } from '../timed.js';

export const SIZES = [8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192];
export const ORDERS = ['random', 'sequential'] as const;
export const THREADS = [1, 2, 4, 8, 16];
/** Calls in a run of a lock: the middle of each fifth of the thesis's 10 to 500. */
export const LOCK_RUNS = [50, 150, 250, 350, 450];
export const YCSB_PHASES = ['load', 'a', 'b', 'c', 'd'];
export const STORE_RUNS = ['fill', 'read', 'delete', 'mixed'];
/** Records and requests: for YCSB's claims, and where the two stores are compared. */
export const RECORDS = 2000;
export const COMPARED = 500;
/** The same for the runs of pmemkv-bench, and their threads. */
export const BENCH_RECORDS = 960;
const BENCH_THREADS = [4, 8, 12, 16, 24];
export const CACHE_SCALE = 32;
/** The calls whose scaling is drawn, at 256 B. */
export const SCALED = ['pmem_persist', 'pmem_memcpy_persist', 'pmemobj_alloc', 'pmemobj_free'];

export const sizesTo = (most: number): number[] => SIZES.filter((size) => size <= most);
export const sizesFrom = (least: number): number[] => SIZES.filter((size) => size >= least);

/** The study's cases; none comes twice. Where a cache or buffer fills slowly, a sweep takes more calls than usual. */
export function studyPlans(): Record<'timed' | 'hugePages' | 'newPool' | 'smallCaches' | 'plain', Plan[]> {
  const order = ORDERS;
  const allocator = ['pmemobj_*alloc', 'pmemobj_*free'];
  const persists = ['pmem_persist', 'pmem2_persist_line'];
  const compared = { store: ['hashmap', 'lmdb'], size: 1024, records: COMPARED, operations: COMPARED };
  const timed = [
    planClock(),
    planTimed(['pmem_flush'], { size: SIZES, order }),
    planTimed(persists, { size: SIZES, order: 'sequential' }),
    planTimed(persists, { size: sizesTo(256), calls: THESIS_CALLS / 4 }),
    planTimed(persists, { size: sizesFrom(512) }),
    planTimed(['pmem2_persist_page'], { size: SIZES, order, calls: 200 }),
    planTimed(['pmem2_persist_byte'], { size: sizesTo(32), calls: THESIS_CALLS }),
    planTimed(['pmem2_persist_byte'], { size: sizesTo(32), order: 'sequential' }),
    planTimed(['mem*+persist', 'pmem_mem*'], { size: SIZES, order }),
    planRange(SIZES),
    planTimed(['pmem_persist', 'pmem_memcpy_persist'], { size: 256, threads: THREADS.slice(1) }),
    planTimed(['pmem_memcpy_persist', 'pmem_memcpy_nodrain'], { size: 4096, threads: 16, calls: 100 }),
    planLocks(LOCK_RUNS),
  ];
  const newPool = [
    planTimed(allocator, { size: SIZES, order: 'sequential' }),
    planTimed(SCALED.slice(2), { size: 256, order: 'sequential', threads: THREADS.slice(1) }),
    planTimed(['pmemobj_alloc'], { size: 4096, order: 'sequential', threads: THREADS.slice(1), calls: 128 }),
  ];
  const bench = { size: 1024, records: BENCH_RECORDS };
  const requests = { ...bench, operations: BENCH_RECORDS };
  const plain = [
    planBenchmarks(['pmemlog_*', 'pmemblk_*'], { size: SIZES }),
    planBenchmarks(['ycsb'], { size: 1024, records: RECORDS, operations: RECORDS, threads: [1, 4, 16] }),
    planBenchmarks([...STORE_RUNS, 'ycsb'], compared),
    planBenchmarks(['fill'], { ...bench, order: 'sequential', threads: [1, ...BENCH_THREADS] }),
    drawnFillPlan(BENCH_RECORDS, bench.size),
    planBenchmarks(['read'], { ...requests, order }),
    planBenchmarks(['mixed'], { ...requests, reads: [0.6, 0.8], threads: BENCH_THREADS }),
  ];
  return {
    timed: mergePlans(timed.flat()),
    // Each call flushes 32,768 lines, so a few are enough.
    hugePages: planTimed(['pmem_msync', 'pmem_deep_persist'], { size: SIZES, order, calls: 4 }),
    newPool: mergePlans(newPool.flat()),
    smallCaches: mergePlans([...planEvicting(256, [1, 2, 3, 4, 6, 8]), ...planEvicting(4096, [1, 2, 3, 4, 8])]),
    plain: mergePlans(plain.flat()),
  };
}

type Where = Omit<Partial<CaseSettings>, 'benchmark'> & { calls?: number };

/** Finds a case among the study's results; on one thread unless told. */
export class Results {
  constructor(readonly all: readonly PmdkResult[]) {}

  where(benchmark: string, where: Where = {}): PmdkResult[] {
    const wanted = Object.entries({ benchmark, threads: 1, ...where }).filter(([, value]) => value !== undefined);
    return this.all.filter((result) => wanted.every(([name, value]) => Reflect.get(result, name) === value));
  }

  one(benchmark: string, where: Where = {}): PmdkResult {
    const found = this.where(benchmark, where);
    if (found.length !== 1) throw new Error(`${found.length} cases of ${benchmark} have ${JSON.stringify(where)}`);
    return found[0];
  }

  /** The first number of threads at which a benchmark is within 5% of its best rate. */
  threadsToPeak(benchmark: string, where: Where): number {
    const points = this.where(benchmark, { ...where, threads: undefined })
      .map(({ threads, machines }) => ({ series: benchmark, x: threads, y: machines[0].callsPerSecond }))
      .sort((a, b) => a.x - b.x);
    return reaches(points, benchmark);
  }

  /** Calls a second, over all threads. */
  rate(benchmark: string, where: Where = {}): number {
    return this.one(benchmark, where).machines[0].callsPerSecond;
  }
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
