import { isFence, isFlush } from '../../trace/kind-names.js';
import { type GivenParams, traceWorkload } from '../../workloads/kit/index.js';
import { loadWorkload } from '../../workloads/load.js';

/** The flush and fence instructions of a whole run. */
export async function syncsOf(workload: string, params: GivenParams): Promise<{ flushes: number; fences: number }> {
  const syncs = { flushes: 0, fences: 0 };
  for await (const { kind, length } of traceWorkload(await loadWorkload(workload), params).batches({ values: false })) {
    syncs.flushes += kind.subarray(0, length).filter(isFlush).length;
    syncs.fences += kind.subarray(0, length).filter(isFence).length;
  }
  return syncs;
}
