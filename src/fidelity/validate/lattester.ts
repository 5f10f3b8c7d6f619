import type { Machine } from '../../machine/schema.js';
import { Kind } from '../../trace/kinds.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import { LINE } from '../../workloads/kit/region.js';
import type { LoopThread } from '../loop-thread.js';
import { addresses, blockLoop } from './blocks.js';
import { accessOf, duration, type Loop, touch } from './loop.js';
import type { Measurement } from './measurement.js';

// The loops of UCSD's LATTester, which are tight assembly.

const LOOP_INSTRUCTIONS = 6;
/** Reading the timer and storing the sample, which leaves the machine idle. */
const IDLE_INSTRUCTIONS = 2000;

export function plainBlocks(row: Measurement, machine: Machine): Loop {
  const flushEvery = row.extra.clwb?.includes('whole') ? row.accessBytes : 0;
  return blockLoop(row, machine, { overhead: LOOP_INSTRUCTIONS, flushEvery });
}

/** Each access is timed alone, on a line that was first loaded or flushed. */
export function idleLatency(row: Measurement, machine: Machine): Loop {
  const access = accessOf(row);
  const bytes = row.accessBytes;
  const addressOf = addresses(row, bytes);
  const cached = (row.extra.line_before ?? (access.kind === Kind.Store ? 'cached' : 'flushed')) === 'cached';
  const current: number[] = [];
  return {
    bytes,
    ...duration({ ...row, workingSetBytes: undefined }, machine, bytes, false),
    *prepare(thread: LoopThread, iteration: number): Steps {
      current[thread.id] = addressOf(thread, iteration);
      const kind = cached ? Kind.Load : Kind.Clflushopt;
      yield* thread.lines(current[thread.id], bytes, (address, size) => thread.issue(kind, address, size));
      thread.compute(IDLE_INSTRUCTIONS);
      thread.fence('mfence');
    },
    *iterate(thread: LoopThread): Steps {
      yield* touch(thread, access, current[thread.id], bytes);
      thread.fence(row.fence ?? 'mfence');
    },
  };
}

/** Writes the first part of every block, then the next part of every block, and so on. */
export function bufferProbe(row: Measurement): Loop {
  const access = accessOf(row);
  const stride = Number(row.extra.stride ?? 256);
  const span = Math.ceil((row.workingSetBytes ?? stride) / row.threads / stride) * stride;
  const passes = Math.ceil(2 ** 18 / span);
  return {
    bytes: span,
    warmUp: passes,
    timed: passes,
    *iterate(thread: LoopThread): Steps {
      const start = thread.base + thread.id * span;
      for (let part = 0; part < stride; part += row.accessBytes) {
        for (let block = start; block < start + span; block += stride) {
          yield* touch(thread, access, block + part, Math.min(row.accessBytes, stride - part));
          yield;
        }
        thread.fence(row.fence);
      }
    },
  };
}

/** A larger region is sampled: this much of its cycle, after as much again has warmed address translation. */
const LONGEST_CYCLE = 2 ** 18;
const TIMED_LINES = 2 ** 14;
/** Streaming neighbours move hundreds of lines for each of these. */
const TIMED_LINES_BESIDE_OTHERS = 2 ** 9;

/** One random cycle over the lines of a region, in region after region. No line is visited twice. */
export function chase(row: Measurement): Loop {
  const access = accessOf(row);
  const lines = Math.max(1, Math.floor((row.workingSetBytes ?? 2 ** 30) / LINE));
  const sampled = lines > LONGEST_CYCLE;
  const cycles: number[][] = [];
  const cycleOf = ({ id, random }: LoopThread): number[] => {
    const seen = new Set<number>();
    while (sampled && seen.size < LONGEST_CYCLE / 4 + TIMED_LINES) seen.add(random.below(lines));
    cycles[id] = sampled ? [...seen] : random.shuffle(Array.from({ length: lines }, (_, line) => line));
    return cycles[id];
  };
  const least = row.extra.beside ? TIMED_LINES_BESIDE_OTHERS : TIMED_LINES;
  const timed = sampled ? least : Math.ceil(least / lines) * lines;
  return {
    bytes: LINE,
    warmUp: sampled ? LONGEST_CYCLE / 4 : Math.floor(TIMED_LINES / 4 / lines) * lines,
    timed,
    *iterate(thread: LoopThread, iteration: number): Steps {
      const cycle = cycles[thread.id] ?? cycleOf(thread);
      const region = Math.floor(iteration / cycle.length);
      const line = region * lines + cycle[iteration % cycle.length];
      const address = thread.base + thread.id * 2 ** 37 + line * LINE;
      thread.compute(LOOP_INSTRUCTIONS);
      yield* touch(thread, access, address, LINE, 0, access.kind === Kind.Load ? 1 : 0);
      if ((iteration + 1) % lines === 0) thread.fence(row.fence);
    },
  };
}
