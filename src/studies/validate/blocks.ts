import type { Machine } from '../../machine/schema.js';
import { Kind } from '../../trace/kinds.js';
import { accessOf, duration, type Loop, touch } from './loop.js';
import type { Measurement } from './measurement.js';
import { type Script, type Steps, TESTED_BASE } from './script.js';

const DEFAULT_SPAN = 2 ** 31;
/** Beyond the caches, a longer block takes the same time per byte. */
const LONGEST_BLOCK = 2 ** 27;
const PAGE = 4096;

/** The address of each block that a thread visits, in its own share of the working set. */
export function addresses(row: Measurement, bytes: number): (script: Script, iteration: number) => number {
  const { pattern, threads, workingSetBytes = threads * DEFAULT_SPAN, extra } = row;
  const share = Math.ceil(workingSetBytes / threads / bytes) * bytes;
  const dimms = Number(/mod (\d+)/.exec(extra.placement ?? '')?.[1] ?? 1);
  return (script, iteration) => {
    const { thread, random } = script;
    let offset = pattern === 'rand' ? random.below(share / bytes) * bytes : (iteration * bytes) % share;
    if (pattern === 'same') offset = 0;
    offset += thread * share;
    // Moves to the neighbouring page that is on this thread's DIMM.
    const page = Math.floor(offset / PAGE);
    return TESTED_BASE + offset + (dimms > 1 ? ((thread % dimms) - (page % dimms)) * PAGE : 0);
  };
}

export interface BlockStyle {
  /** Instructions of the benchmark's own per block. */
  overhead: number;
  /** See `touch`. */
  flushEvery: number;
  /** Loads that the benchmark makes before a block. Returns whether the block's address comes from the last. */
  before?(script: Script, iteration: number): boolean;
}

/** Block after block, as the row's op, pattern and fence say. Most benchmarks are this loop. */
export function blockLoop(row: Measurement, machine: Machine, style: BlockStyle): Loop {
  const access = accessOf(row);
  const bytes = Math.min(row.accessBytes, LONGEST_BLOCK);
  const addressOf = addresses(row, bytes);
  return {
    bytes,
    ...duration(row, machine, bytes, access.kind === Kind.Store && !access.flush),
    *iterate(script: Script, iteration: number): Steps {
      script.compute(style.overhead);
      const dep = Number(style.before?.(script, iteration) ?? false);
      yield* touch(script, access, addressOf(script, iteration), bytes, style.flushEvery, dep);
      script.fence(row.fence);
    },
  };
}
