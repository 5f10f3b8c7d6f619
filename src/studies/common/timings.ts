import type { Machine } from '../../machine/schema.js';
import type { StallNs } from '../../replay/causes.js';
import { onWorker } from '../../support/workers.js';
import type { GivenParams } from '../../workloads/kit/index.js';
import { type MeasureOptions, measure } from './run-workload.js';

/** What `measure` finds for one operation, as plain data. */
export interface OperationTiming {
  perSecond: number;
  meanNs: number;
  /** Over all its calls, with those of the warm-up. */
  stallNs: StallNs;
}

export async function timeOperations(
  workload: string,
  params: GivenParams,
  machine: Machine | string,
  options?: MeasureOptions,
): Promise<Record<string, OperationTiming>> {
  const { run, perSecond, meanNs } = await measure(workload, params, machine, options);
  return Object.fromEntries(
    run.operations.map(({ name, stallNs }) => [name, { perSecond: perSecond(name), meanNs: meanNs(name), stallNs }]),
  );
}

/** A built-in workload's operations by name, timed on a worker. Claims that ask for the same run share it. */
export const timings = onWorker(import.meta.url, timeOperations);
