import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { Kind } from '../../trace/kinds.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import { LINE } from '../../workloads/kit/region.js';
import type { LoopThread } from '../loop-thread.js';
import type { Measurement } from './measurement.js';

/** A benchmark's loop, as each of its threads runs it. */
export interface Loop {
  /** What one iteration reads or writes. */
  bytes: number;
  /** Iterations per thread before the steady state, and then timed. */
  warmUp: number;
  timed: number;
  /** Untimed work before each iteration. */
  prepare?(thread: LoopThread, iteration: number): Steps;
  iterate(thread: LoopThread, iteration: number): Steps;
}

export type LoopMaker = (row: Measurement, machine: Machine) => Loop;

/** How an access touches each of its lines. */
export interface LoopAccess {
  kind: Kind.Load | Kind.Store | Kind.NtStore;
  flush?: Kind.Clflush | Kind.Clflushopt | Kind.Clwb;
  /** Bytes per instruction, if less than a line. */
  width?: number;
}

export const ACCESSES = {
  load: { kind: Kind.Load },
  store: { kind: Kind.Store },
  ntstore: { kind: Kind.NtStore },
  'store+clwb': { kind: Kind.Store, flush: Kind.Clwb },
  'store+clflushopt': { kind: Kind.Store, flush: Kind.Clflushopt },
  'store+clflush': { kind: Kind.Store, flush: Kind.Clflush },
} as const satisfies Record<string, LoopAccess>;

export function accessOf({ op, extra }: Measurement): LoopAccess {
  const width = Number(extra.instruction_bytes ?? LINE);
  if (Object.hasOwn(ACCESSES, op)) return { ...ACCESSES[op as keyof typeof ACCESSES], width };
  throw new InputError(`unknown op "${op}"; ${suggest(op, Object.keys(ACCESSES))}`);
}

/** Touches a block's lines, flushing each at once or, with `flushEvery`, in runs of that many bytes. */
export function* touch(
  thread: LoopThread,
  { kind, flush, width = LINE }: LoopAccess,
  start: number,
  bytes: number,
  flushEvery = 0,
  dep = 0,
): Steps {
  const run = flush && flushEvery ? flushEvery : bytes;
  let loads = 0;
  for (let done = 0; done < bytes; done += run) {
    const length = Math.min(run, bytes - done);
    yield* thread.lines(start + done, length, (address, size) => {
      for (let offset = 0; offset < size; offset += width) {
        const distance = dep && kind === Kind.Load ? Math.min(255, dep + loads++) : dep;
        thread.issue(kind, address + offset, Math.min(width, size - offset), distance);
      }
      if (flush && !flushEvery) thread.issue(flush, address, 1);
    });
    if (flush && flushEvery) yield* thread.lines(start + done, length, (address) => thread.issue(flush, address, 1));
  }
}

const SETTLING_LINES = 1024;
const TIMED_LINES = 4096;
const LEAST_TIMED = 32;

/** How long a loop must run. Buffers settle within a few thousand lines; caches and address translation take more. */
export function duration(
  row: Measurement,
  machine: Machine,
  bytes: number,
  leavesDirty: boolean,
): Pick<Loop, 'warmUp' | 'timed'> {
  const { threads, workingSetBytes: span = Number.POSITIVE_INFINITY } = row;
  const cached = Object.values(machine.caches).reduce(
    (sum, { size, shared }) => sum + size * (shared ? 1 : threads),
    0,
  );
  const { dimms, translation } = machine[row.memory];
  const translated = dimms * translation.entries * translation.pageBytes;
  const { tlb } = machine.cpu;
  let warmUp = (SETTLING_LINES * LINE) / bytes;
  if (leavesDirty || span < 8 * cached) warmUp = Math.max(warmUp, Math.min(1.7 * cached, 4 * span) / threads / bytes);
  if (row.pattern !== 'seq' && bytes <= translation.pageBytes) {
    const mappedPages = Math.min(tlb.entries, span / tlb.pageBytes);
    const translatedPages = span < 8 * translated ? Math.min(span, translated) / translation.pageBytes / threads : 0;
    // A page walk matters less, the longer the block.
    const walks = Math.min(2 * mappedPages, 2 ** 19 / bytes / threads);
    warmUp = Math.max(warmUp, walks, 2 * translatedPages);
  }
  const timed = Math.max((TIMED_LINES * LINE) / bytes, Math.min(LEAST_TIMED, 2 ** 22 / bytes));
  return { warmUp: Math.ceil(warmUp), timed: Math.ceil(timed) };
}
