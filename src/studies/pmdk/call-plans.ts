import { InputError } from '../../support/errors.js';
import type { CallBenchmark } from './catalogue.js';
import type { Chosen } from './parameters.js';
import { type CaseSettings, caseName, type Plan } from './plan.js';

const MIB = 2 ** 20;
/** Jandow's benchmarks map a chunk for each of a thread's 100,000 calls. */
export const THESIS_CALLS = 100_000;
/** Far more than any modelled cache or buffer holds, so a larger default would change nothing. */
const LARGEST_USUAL_MAPPING = 1024 * MIB;
/** Several times what the DIMMs buffer. */
const USUAL_BYTES = MIB;
const FEWEST_USUAL_CALLS = 32;
const MOST_WARM_UPS = 500;
const MOST_SLOTS = 2 ** 31 - 1;
/** An empty pool, and what libpmemobj needs for each thread. */
const POOL_OVERHEAD = 17 * MIB;
const THREAD_OVERHEAD = 4 * MIB;
/** The largest of Traue's structures, and libpmemblk's smallest block. */
const OBJECT_OVERHEAD = 5000;

function usualCalls({ usualCalls: most }: CallBenchmark, size: number, threads: number): number {
  const shared = Math.ceil(Math.min(most, USUAL_BYTES / size) / threads);
  return Math.max(shared, Math.min(most, FEWEST_USUAL_CALLS));
}

/** The plan for one case of a call benchmark. */
export function callPlan(benchmark: CallBenchmark, chosen: Chosen, mostWarmUps = MOST_WARM_UPS): Plan {
  const { name, program, target, parameters } = benchmark;
  const { size = 64, threads = 1, seed = 1, order = parameters.includes('order') ? 'random' : 'sequential' } = chosen;
  const { calls = usualCalls(benchmark, size, threads) } = chosen;
  const { region = Math.min(THESIS_CALLS * size, Math.floor(LARGEST_USUAL_MAPPING / threads)) } = chosen;
  const warmUps = Math.min(mostWarmUps, Math.ceil(calls / 4));
  const steps = threads * (warmUps + calls);
  const slots = { chunk: threads * Math.floor(region / size), own: steps, thread: threads }[target];
  if (slots === 0) throw new InputError(`a region of ${region} B cannot hold a chunk of ${size} B`);
  if (slots > MOST_SLOTS) throw new InputError(`the regions hold more than ${MOST_SLOTS} chunks; make them smaller`);

  const all = { size, order, threads, region, seed };
  const own = Object.entries(all).filter(([parameter]) => (parameters as string[]).includes(parameter));
  const settings: CaseSettings = { benchmark: name, ...Object.fromEntries(own), threads };
  // A mapping is sparse, so it takes only the pages that are touched.
  const poolBytes =
    target === 'chunk'
      ? Math.min(slots * size, steps * (size + 8192))
      : POOL_OVERHEAD +
        threads * (THREAD_OVERHEAD + 4 * size) +
        2 * (steps * size + slots * OBJECT_OVERHEAD) +
        256 * size;
  return {
    program,
    args: [[name, size, order, threads, warmUps, calls, slots, seed, caseName(settings)].join(':')],
    cases: [{ settings, name: caseName(settings), calls: threads * calls, warmUps: threads * warmUps }],
    poolBytes,
  };
}
