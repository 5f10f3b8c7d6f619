import { param } from '../kit/index.js';
import { BENCHMARKS } from './benchmarks/registry.js';
import { txWorkload } from './define.js';
import { type Loaded, load } from './load.js';
import { namesOf } from './options.js';

const params = {
  benchmark: param.choice('map', 'What the transactions do', namesOf(BENCHMARKS)),
  ops: param.whole(1000, 'Transactions, over all threads'),
  warmup: param.whole(0, 'Transactions before those, in the operation warm-up'),
  size: param.whole(1000, 'Keys, or items, subscribers, points, vertices or rows', { min: 1, max: 2 ** 22 }),
  updates: param.number(20, 'map: percent of transactions that insert or remove', { max: 100 }),
  removes: param.number(50, 'map: percent of those that remove', { max: 100 }),
  spread: param.whole(2, 'map: keys are drawn from a range this many times the size', { min: 1, max: 1024 }),
};

/** Loading can take longer than a run, and runs that compare systems or thread counts start from the same data. */
let latest: { key: string; loaded: Loaded } | undefined;

export default txWorkload(
  { name: 'tx', description: 'Durable transactions: any structure or benchmark on any system', params },
  (values) => {
    const { benchmark, structure, fanout, chain, seed, size, updates, removes, spread } = values;
    const options = { size, updates, removes, spread, threads: benchmark === 'tpcc' ? values.threads : 0 };
    const key = JSON.stringify([benchmark, structure, fanout, chain, seed, options]);
    if (latest?.key !== key) latest = { key, loaded: load(values, (loader) => BENCHMARKS[benchmark](loader, options)) };
    return { loaded: latest.loaded, warmUp: values.warmup, measured: values.ops };
  },
);
