import { Random } from '../kit/index.js';
import type { Benchmark, Loader } from './benchmarks/benchmark.js';
import { HeapImage } from './heap/image.js';
import type { TxOptions } from './options.js';
import { STRUCTURES } from './structures/registry.js';

export interface Loaded {
  image: HeapImage;
  benchmark: Benchmark;
}

/** Builds a benchmark's initial data, which is the same for every system. */
export function load({ structure, fanout, chain, seed }: TxOptions, build: (loader: Loader) => Benchmark): Loaded {
  const image = new HeapImage();
  const table: Loader['table'] = (keys) => STRUCTURES[structure](image, { keys, fanout, chain });
  return { image, benchmark: build({ heap: image, random: new Random(seed), table }) };
}
