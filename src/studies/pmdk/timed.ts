import { callPlan } from './call-plans.js';
import { CALL_BENCHMARKS } from './catalogue.js';
import type { PmdkParameters } from './parameters.js';
import type { Plan } from './plan.js';
import type { PmdkResult } from './predict.js';
import { PROGRAMS, type Program, TIMED_PROGRAMS } from './programs.js';
import { planBenchmarks } from './select.js';

// Call benchmarks as PMDK's pmembench runs them, for the study alone. See examples/pmdk/timed_loop.h.

const CLOCK = 'clock';
/** At least the pool that timed_range.c makes for its huge object. */
const RANGE_POOL_BYTES = 32 * 2 ** 20;

const EVICTING_BYTES = 4 * 2 ** 20;

const TIMED = new Map<Program, Program>([
  [PROGRAMS.libpmem, TIMED_PROGRAMS.libpmem],
  [PROGRAMS.libpmem2, TIMED_PROGRAMS.libpmem2],
  [PROGRAMS.objects, TIMED_PROGRAMS.objects],
  [PROGRAMS.locks, TIMED_PROGRAMS.locks],
]);

export function planTimed(patterns: readonly string[], parameters: PmdkParameters = {}): Plan[] {
  return planBenchmarks(patterns, parameters).map((plan) => {
    const program = TIMED.get(plan.program);
    if (!program) throw new Error(`${plan.program.name} has no timed form`);
    return { ...plan, program };
  });
}

/** Every call snapshots the same range. */
export function planRange(size: readonly number[]): Plan[] {
  return planBenchmarks(['pmemobj_tx_add_range'], { size }).map((plan) => ({
    ...plan,
    program: TIMED_PROGRAMS.range,
    poolBytes: RANGE_POOL_BYTES,
  }));
}

/** Runs of each lock, one of each length. They have no warm-up: the thesis's are so short that their start counts. */
export function planLocks(lengths: readonly number[]): Plan[] {
  return CALL_BENCHMARKS.filter(({ program }) => program === PROGRAMS.locks).flatMap((benchmark) =>
    lengths.map((calls) => callPlan({ ...benchmark, program: TIMED_PROGRAMS.locks }, { calls }, 0)),
  );
}

/** Plain copies, enough to overflow small caches: a quarter as much again comes first, and fills them. */
export function planEvicting(size: number, threadCounts: readonly number[]): Plan[] {
  return CALL_BENCHMARKS.filter(({ name }) => name === 'memcpy').flatMap((benchmark) =>
    threadCounts.map((threads) => {
      const calls = Math.ceil(EVICTING_BYTES / size / threads);
      return callPlan({ ...benchmark, program: TIMED_PROGRAMS.libpmem }, { size, threads, calls }, calls);
    }),
  );
}

/** The case that `lessClock` needs. */
export function planClock(): Plan {
  const summary = 'Read the clock';
  return callPlan(
    { name: CLOCK, summary, parameters: [], program: TIMED_PROGRAMS.libpmem, target: 'thread', usualCalls: 4000 },
    {},
  );
}

/** The results of timed cases on one machine, less the time of reading the clock alone, as pmembench reports them. */
export function lessClock(results: readonly PmdkResult[]): PmdkResult[] {
  const clock = results.find(({ benchmark }) => benchmark === CLOCK);
  if (!clock) throw new Error('the clock was not measured');
  const clockNs = clock.machines[0].meanNs;
  return results
    .filter((result) => result !== clock)
    .map(({ machines: [timed], ...result }) => {
      const slowestNs = (1e9 * result.threads) / timed.callsPerSecond - clockNs;
      const callsPerSecond = (1e9 * result.threads) / slowestNs;
      return { ...result, machines: [{ ...timed, meanNs: timed.meanNs - clockNs, callsPerSecond }] };
    });
}
