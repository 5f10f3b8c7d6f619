/// <reference types="node" preserve="true" />
// `pmscope/kit`: for making traces, from a workload or event by event.

export { type Sync, withoutSyncs } from '../analysis/crash/without-syncs.js';
export { crashWorkload, type WorkloadCrashOptions } from '../analysis/crash/workload.js';
export { afterCaches } from '../exports/after-caches.js';
export { IMPORT_FORMATS } from '../formats/registry.js';
export { type WriteOptions, type WrittenTrace, writeTrace } from '../trace/arrow/writer.js';
export { EventBatch } from '../trace/batch.js';
export { traceFromEvents } from '../trace/events.js';
export { KIND_NAMES } from '../trace/kind-names.js';
export { Flag, Kind } from '../trace/kinds.js';
export * from '../workloads/kit/index.js';
export { listWorkloads, loadWorkload } from '../workloads/load.js';
export {
  type Benchmark,
  type Client,
  create as createObject,
  type Driver,
  drivenWorkload,
  getField,
  type Loader,
  loadBenchmark,
  type Request as TxRequest,
  setField,
  TX_PARAMS,
  type Tx,
  type TxMap,
  txWorkload,
} from '../workloads/tx/index.js';
