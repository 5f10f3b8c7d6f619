import { blockLoop } from './blocks.js';
import { bufferProbe, chase, idleLatency, plainBlocks } from './lattester.js';
import type { LoopMaker } from './loop.js';
import type { Measurement } from './measurement.js';
import { chain, listedBlocks } from './perma-bench.js';

interface Experiment {
  loop: LoopMaker;
  /** Unless the row says otherwise. */
  prefetch: boolean;
}

/** libpmem2's copy, which flushes after every 2 KiB. Its source is cached, and counts as instructions. */
const libraryCopy: LoopMaker = (row, machine) => blockLoop(row, machine, { overhead: 50, flushEvery: 2048 });
const pointerChase: LoopMaker = (row) => chase({ ...row, fence: undefined });

const EXPERIMENTS: [RegExp, Experiment][] = [
  [/^idle_latency$/, { loop: idleLatency, prefetch: false }],
  [/^xpbuffer_probe$/, { loop: bufferProbe, prefetch: false }],
  [/^chase_(read|write)$/, { loop: chase, prefetch: false }],
  [
    /^(bw|ewr)_|^(fence_interval|flush_fence|imc_contention|overwrite|tail_latency|write_latency_size)$/,
    { loop: plainBlocks, prefetch: false },
  ],
  [/^pb_chain$/, { loop: chain, prefetch: true }],
  [/^pb_/, { loop: listedBlocks, prefetch: true }],
  [/^pmdk_memcpy$/, { loop: libraryCopy, prefetch: true }],
  [/^(mlc_idle|tier_read_latency)$/, { loop: pointerChase, prefetch: false }],
];

/** An experiment of any other name is whatever its row's columns say. */
export function experimentOf({ experiment, extra, pattern }: Measurement): Experiment {
  const known = EXPERIMENTS.find(([name]) => name.test(experiment));
  return known?.[1] ?? { loop: extra.chain ? chain : pattern === 'chase' ? chase : plainBlocks, prefetch: true };
}
