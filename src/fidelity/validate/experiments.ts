import { groupBy } from '../../support/group-by.js';
import { blockLoop } from './blocks.js';
import { ignoredExtras } from './extras.js';
import { bufferProbe, chase, idleLatency, plainBlocks } from './lattester.js';
import type { LoopMaker } from './loop.js';
import type { Measurement } from './measurement.js';
import { chain, listedBlocks, listedNeighbours } from './perma-bench.js';
import { singleLines } from './single-lines.js';

interface Experiment {
  loop: LoopMaker;
  /** What the threads of `beside=` run, if not a tight loop. */
  neighbours?: LoopMaker;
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
  [/^pb_chain$/, { loop: chain, neighbours: listedNeighbours, prefetch: true }],
  [/^pb_/, { loop: listedBlocks, neighbours: listedNeighbours, prefetch: true }],
  [/^pmdk_memcpy$/, { loop: libraryCopy, prefetch: true }],
  [/^(mlc_idle|tier_read_latency)$/, { loop: pointerChase, prefetch: false }],
  [/^cxl_switch_read$/, { loop: singleLines, prefetch: true }],
];

function loopOfColumns({ extra, pattern, op }: Measurement): LoopMaker {
  if (extra.chain) return chain;
  if (/\sthen\s/.test(op)) return singleLines;
  return pattern === 'chase' ? chase : plainBlocks;
}

/** An experiment of any other name is whatever its row's columns say. */
export function experimentOf(row: Measurement): Experiment {
  return EXPERIMENTS.find(([name]) => name.test(row.experiment))?.[1] ?? { loop: loopOfColumns(row), prefetch: true };
}

const BLOCK_LOOPS = [plainBlocks, listedBlocks, libraryCopy];
/** The settings that only some loops have. */
const LOOPS_WITH: Record<string, readonly LoopMaker[]> = {
  chain: [chain],
  line_before: [idleLatency],
  stride: [bufferProbe],
  clwb: [plainBlocks],
  mix: BLOCK_LOOPS,
  placement: [...BLOCK_LOOPS, idleLatency, chain, singleLines],
  instruction_bytes: [...BLOCK_LOOPS, idleLatency, bufferProbe, chase, pointerChase, singleLines],
};

/** A line for each thing in `extra` that looks like a setting and has no effect, with the rows that have it. */
export function extraWarnings(rows: readonly Measurement[]): string[] {
  const found = rows.flatMap((row) => {
    const unused = Object.keys(LOOPS_WITH).filter((key) => !LOOPS_WITH[key].includes(experimentOf(row).loop));
    return ignoredExtras(row, unused).map((problem) => ({ id: row.id, problem }));
  });
  return [...groupBy(found, ({ problem }) => problem)].map(
    ([problem, [{ id }, ...more]]) => `row ${id}${more.length > 0 ? ` and ${more.length} more` : ''}: ${problem}`,
  );
}
