import type { Benchmark, Loader } from './benchmark.js';
import { kmeans } from './kmeans.js';
import { type MapOptions, mapBenchmark } from './map.js';
import { ssca2 } from './ssca2.js';
import { tatp } from './tatp.js';
import { tpcc } from './tpcc.js';
import { vacation } from './vacation.js';

type Load = (loader: Loader, options: MapOptions & { threads: number }) => Benchmark;

export const BENCHMARKS = { map: mapBenchmark, tpcc, tatp, kmeans, ssca2, vacation } satisfies Record<string, Load>;
