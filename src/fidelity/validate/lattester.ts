import type { Machine } from '../../machine/schema.js';
import { Kind } from '../../trace/kinds.js';
import { addresses, blockLoop } from './blocks.js';
import { accessOf, duration, type Loop, touch } from './loop.js';
import type { Measurement } from './measurement.js';
import { LINE, type Script, type Steps } from './script.js';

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
    *prepare(script: Script, iteration: number): Steps {
      current[script.thread] = addressOf(script, iteration);
      const kind = cached ? Kind.Load : Kind.Clflushopt;
      yield* script.lines(current[script.thread], bytes, (address, size) => script.emit(kind, address, size));
      script.compute(IDLE_INSTRUCTIONS);
      script.fence('mfence');
    },
    *iterate(script: Script): Steps {
      yield* touch(script, access, current[script.thread], bytes);
      script.fence(row.fence ?? 'mfence');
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
    *iterate(script: Script): Steps {
      const start = script.base + script.thread * span;
      for (let part = 0; part < stride; part += row.accessBytes) {
        for (let block = start; block < start + span; block += stride) {
          yield* touch(script, access, block + part, Math.min(row.accessBytes, stride - part));
          yield;
        }
        script.fence(row.fence);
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
  const cycleOf = ({ thread, random }: Script): number[] => {
    const seen = new Set<number>();
    while (sampled && seen.size < LONGEST_CYCLE / 4 + TIMED_LINES) seen.add(random.below(lines));
    cycles[thread] = sampled ? [...seen] : random.shuffle(Array.from({ length: lines }, (_, line) => line));
    return cycles[thread];
  };
  const least = row.extra.beside ? TIMED_LINES_BESIDE_OTHERS : TIMED_LINES;
  const timed = sampled ? least : Math.ceil(least / lines) * lines;
  return {
    bytes: LINE,
    warmUp: sampled ? LONGEST_CYCLE / 4 : Math.floor(TIMED_LINES / 4 / lines) * lines,
    timed,
    *iterate(script: Script, iteration: number): Steps {
      const cycle = cycles[script.thread] ?? cycleOf(script);
      const region = Math.floor(iteration / cycle.length);
      const line = region * lines + cycle[iteration % cycle.length];
      const address = script.base + script.thread * 2 ** 37 + line * LINE;
      script.compute(LOOP_INSTRUCTIONS);
      yield* touch(script, access, address, LINE, 0, access.kind === Kind.Load ? 1 : 0);
      if ((iteration + 1) % lines === 0) script.fence(row.fence);
    },
  };
}
