import picomatch from 'picomatch';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { callPlan } from './call-plans.js';
import { BENCHMARKS, CALL_BENCHMARKS, type PmdkBenchmark } from './catalogue.js';
import { checkParameters, combinations, type PmdkParameters } from './parameters.js';
import { mergePlans, type Plan } from './plan.js';
import { storePlan } from './store-plans.js';
import { ycsbPlans } from './ycsb-plans.js';

const USUAL_WORKLOADS = ['a', 'b', 'c', 'd'];

function matching(pattern: string): PmdkBenchmark[] {
  const matches = pattern ? picomatch(pattern) : () => false;
  const found = BENCHMARKS.filter(({ name }) => name === pattern || matches(name));
  if (found.length > 0) return found;
  const names = BENCHMARKS.map(({ name }) => name);
  throw new InputError(`there is no benchmark "${pattern}"; ${suggest(pattern, names)}`);
}

function plansOf(benchmark: PmdkBenchmark, parameters: PmdkParameters): Plan[] {
  const call = CALL_BENCHMARKS.find((known) => known === benchmark);
  const varied = benchmark.parameters.filter((name) => name !== 'workload');
  return combinations(parameters, varied).flatMap((chosen) => {
    if (call) return callPlan(call, chosen);
    if (benchmark.name !== 'ycsb') return storePlan(benchmark.name, chosen);
    return ycsbPlans([parameters.workload ?? USUAL_WORKLOADS].flat().map(String), chosen);
  });
}

/** The plans for the benchmarks that the names or globs choose, with every combination of the parameters. */
export function planBenchmarks(patterns: readonly string[], parameters: PmdkParameters = {}): Plan[] {
  const benchmarks = [...new Set(patterns.flatMap(matching))];
  checkParameters(parameters, benchmarks);
  return mergePlans(benchmarks.flatMap((benchmark) => plansOf(benchmark, parameters)));
}
