import type { Machine } from '../../machine/schema.js';
import { Kind } from '../../trace/kinds.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import type { LoopThread } from '../loop-thread.js';
import { parseMix } from './extras.js';
import { accessOf, duration, type Loop, type LoopAccess, touch } from './loop.js';
import type { Measurement } from './measurement.js';

const DEFAULT_SPAN = 2 ** 31;
/** Beyond the caches, a longer block takes the same time per byte. */
const LONGEST_BLOCK = 2 ** 27;
const PAGE = 4096;
/** Past any working set, and on the same DIMM for up to eight of them. */
const MIXED_WRITES_OFFSET = 840 * 2 ** 33;

/** The address of each block that a thread visits, in its own share of the working set unless it `roams` over all. */
export function addresses(
  row: Measurement,
  bytes: number,
  roams = false,
): (thread: LoopThread, iteration: number) => number {
  const { pattern, threads, workingSetBytes = threads * DEFAULT_SPAN, extra } = row;
  const share = Math.ceil(workingSetBytes / (roams ? 1 : threads) / bytes) * bytes;
  const dimms = Number(/mod (\d+)/.exec(extra.placement ?? '')?.[1] ?? 1);
  return (thread, iteration) => {
    const { id, random } = thread;
    let offset = pattern === 'rand' ? random.below(share / bytes) * bytes : (iteration * bytes) % share;
    if (pattern === 'same') offset = 0;
    if (!roams) offset += id * share;
    // Moves to the neighbouring page that is on this thread's DIMM.
    const page = Math.floor(offset / PAGE);
    return thread.base + offset + (dimms > 1 ? ((id % dimms) - (page % dimms)) * PAGE : 0);
  };
}

export interface BlockStyle {
  /** Instructions of the benchmark's own per block. */
  overhead: number;
  /** See `touch`. */
  flushEvery: number;
  /** Whether every thread picks its random blocks from the whole working set. */
  roams?: boolean;
  /** Loads that the benchmark makes before a block. Returns whether the block's address comes from the last. */
  before?(thread: LoopThread, iteration: number): boolean;
}

/** What each block in turn gets. Under `mix=`, a row of loads writes with non-temporal stores. */
function accessCycle(row: Measurement): LoopAccess[] {
  const own = accessOf(row);
  const mix = row.extra.mix && parseMix(row.extra.mix);
  if (!mix) return [own];
  const write = own.kind === Kind.Load ? accessOf({ ...row, op: 'ntstore' }) : own;
  return [...Array(mix.reads).fill(accessOf({ ...row, op: 'load' })), ...Array(mix.writes).fill(write)];
}

/** Block after block, as the row's op, pattern and fence say. Most benchmarks are this loop. */
export function blockLoop(row: Measurement, machine: Machine, style: BlockStyle): Loop {
  const cycle = accessCycle(row);
  const leavesDirty = cycle.some(({ kind, flush }) => kind === Kind.Store && !flush);
  const bytes = Math.min(row.accessBytes, LONGEST_BLOCK);
  const addressOf = addresses(row, bytes, style.roams && row.pattern === 'rand');
  const reads = cycle.filter(({ kind }) => kind === Kind.Load).length;
  const placeInCycle = (iteration: number): [start: number, index: number] => {
    const [round, place] = [Math.floor(iteration / cycle.length), iteration % cycle.length];
    if (place < reads) return [0, round * reads + place];
    return [reads > 0 ? MIXED_WRITES_OFFSET : 0, round * (cycle.length - reads) + place - reads];
  };
  return {
    bytes,
    ...duration(row, machine, bytes, leavesDirty),
    *iterate(thread: LoopThread, iteration: number): Steps {
      thread.compute(style.overhead);
      const dep = Number(style.before?.(thread, iteration) ?? false);
      const access = cycle[iteration % cycle.length];
      // Reads and writes of a mix each walk their own memory.
      const [start, index] = placeInCycle(iteration);
      yield* touch(thread, access, start + addressOf(thread, index), bytes, style.flushEvery, dep);
      thread.fence(row.fence);
    },
  };
}
