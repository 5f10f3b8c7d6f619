export { InputError } from '../../support/errors.js';
export { Random } from '../../support/random.js';
export { BlockPool } from './block-pool.js';
export type { FlushInstruction, Steps } from './emitter.js';
export type { Execution } from './execution.js';
export type { Heap } from './heap.js';
export { type GivenParams, type Param, type ParamSpecs, type ParamValue, param } from './params.js';
export { mix, pattern, sameBytes } from './pattern.js';
export { LINE, type Region, roundUp } from './region.js';
export { Barrier, complete, Lock, Signal } from './sync.js';
export type { Thread } from './thread.js';
export { traceWorkload, type WorkloadTrace, type WorkloadTraceOptions } from './trace-workload.js';
export {
  type CrashPoint,
  defineWorkload,
  ensure,
  type Params,
  type Setup,
  type Workload,
  type WorkloadDefinition,
} from './workload.js';
