import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import pMap from 'p-map';
import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { prepareRecorder } from '../../record/valgrind.js';
import { scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { refuseOverwriting } from '../../support/output-file.js';
import { withWorkers } from '../../support/workers.js';
import { requirePackages } from './libraries.js';
import type { PmdkParameters } from './parameters.js';
import type { Plan } from './plan.js';
import { measureCases, measureOnWorkers, type PmdkResult } from './predict.js';
import { cachedRecording, recordPlan } from './recordings.js';
import { planBenchmarks } from './select.js';

/** Each recording has a pool in memory, and this process writes all their traces. */
const MOST_AT_ONCE = 3;

export interface RunOptions {
  progress?(done: number, total: number): void;
}

export interface PmdkOptions extends RunOptions {
  /** Keeps the trace, with its stored values, in this file. The benchmarks must be of one program. */
  output?: string;
}

type Measure = (path: string, how: typeof measureCases) => Promise<PmdkResult[]>;

async function runPlans(
  plans: readonly Plan[],
  machines: readonly Machine[],
  { progress }: RunOptions,
  withRecording: (plan: Plan, measure: Measure) => Promise<PmdkResult[]>,
): Promise<PmdkResult[]> {
  requirePackages(plans.map(({ program }) => program));
  await prepareRecorder();
  const total = plans.reduce((sum, { cases }) => sum + cases.length, 0);
  let done = 0;
  progress?.(done, total);
  const run = (plan: Plan): Promise<PmdkResult[]> =>
    withRecording(plan, (path, how) => how(path, plan.cases, machines, () => progress?.(++done, total)));
  return (await pMap(plans, run, { concurrency: Math.min(MOST_AT_ONCE, availableParallelism()) })).flat();
}

/** Runs plans that never change, so that their recordings can be kept in the user's cache under `owner`. */
export function runCached(
  owner: string,
  plans: readonly Plan[],
  machines: readonly Machine[],
  options: RunOptions = {},
): Promise<PmdkResult[]> {
  const fromCache = async (plan: Plan, measure: Measure): Promise<PmdkResult[]> => {
    const path = await cachedRecording(owner, plan);
    try {
      return await measure(path, measureOnWorkers);
    } catch {
      // Most likely the file was damaged in the cache. Any other fault comes again.
      rmSync(path, { force: true });
      return measure(await cachedRecording(owner, plan), measureOnWorkers);
    }
  };
  return withWorkers(() => runPlans(plans, machines, options, fromCache));
}

/** Records the benchmarks that the names or globs choose, and predicts each case on each machine. */
export async function benchmarkPmdk(
  benchmarks: readonly string[],
  parameters: PmdkParameters = {},
  machines?: readonly Machine[],
  options: PmdkOptions = {},
): Promise<PmdkResult[]> {
  const { output } = options;
  const plans = planBenchmarks(benchmarks, parameters);
  if (output !== undefined) {
    refuseOverwriting(output, [parameters.workload ?? []].flat().map(String));
    const [first, second] = plans.map(({ cases: [{ name }] }) => name);
    if (second) throw new InputError(`"${first}" and "${second}" are different programs, so they cannot share a trace`);
  }
  const scratch = scratchFolder();
  try {
    return await runPlans(plans, machines ?? [await loadMachine()], options, async (plan, measure) => {
      const path = output ?? join(scratch.path, `${plan.program.name}.arrow`);
      await recordPlan(plan, path, { values: output !== undefined });
      return measure(path, measureCases);
    });
  } finally {
    scratch.remove();
  }
}
