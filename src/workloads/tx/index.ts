export type { Benchmark, Client, Loader } from './benchmarks/benchmark.js';
export type { Driver, Request } from './benchmarks/requests.js';
export { drivenWorkload, txWorkload } from './define.js';
export { load as loadBenchmark } from './load.js';
export { TX_PARAMS } from './options.js';
export type { TxMap } from './structures/map.js';
export { create, getField, setField, type Tx } from './transaction.js';
