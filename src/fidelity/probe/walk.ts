import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import { Kind } from '../../trace/kinds.js';
import { producedTrace, type Trace, traceInfo } from '../../trace/trace.js';
import { LINE } from '../../workloads/kit/region.js';
import { LoopThread, loopTape } from '../loop-thread.js';

// A loop of loops/walk.c, as that program's argument and as the trace that it would leave.

/** In the order of the enums in loops/. `small` is DRAM on pages of 4 KiB. */
const MEMORIES = ['pm', 'dram', 'small'] as const;
const ACCESSES = ['none', 'load', 'chase', 'store', 'ntstore', 'locked', 'decide'] as const;
const FLUSHES = ['none', 'clflush', 'clflushopt', 'clwb'] as const;
const FENCES = ['none', 'sfence', 'mfence'] as const;

/** Each turn accesses the first `lines` lines of a block, flushes them, fences, and runs `work` rounds of other code. */
export interface Walk {
  memory: (typeof MEMORIES)[number];
  threads: number;
  /** Of each thread's blocks together. */
  bytes: number;
  stride: number;
  random: boolean;
  lines: number;
  work: number;
  access: (typeof ACCESSES)[number];
  flush: (typeof FLUSHES)[number];
  fence: (typeof FENCES)[number];
}

/** A walk, or the name of another loop in loops/. */
export type ProbeLoop =
  Walk | 'clock' | 'work' | 'random-branch' | 'steady-branch' | 'syscall' | 'passing' | 'fault' | 'refault' | 'msync';

export const WORK_INSTRUCTIONS = 34;
/** About what compilers make of the rest of a turn, and of each further line's access or flush. */
const TURN_INSTRUCTIONS = 16;
const LINE_INSTRUCTIONS = 3;

export function walk(given: Partial<Walk>): Walk {
  const stride = (given.lines ?? 1) * LINE;
  const plain = { memory: 'pm', threads: 1, random: false, lines: 1, work: 0 } as const;
  return { ...plain, bytes: stride, stride, access: 'none', flush: 'none', fence: 'none', ...given };
}

export function argumentOf(loop: ProbeLoop): string {
  if (typeof loop === 'string') return loop;
  const { memory, threads, bytes, stride, random, lines, work, access, flush, fence } = loop;
  const codes = [ACCESSES.indexOf(access), FLUSHES.indexOf(flush), FENCES.indexOf(fence)];
  return [
    MEMORIES.indexOf(memory),
    threads,
    Math.floor(bytes / stride),
    stride,
    Number(random),
    lines,
    work,
    ...codes,
  ].join();
}

const KINDS = {
  load: Kind.Load,
  chase: Kind.Load,
  decide: Kind.Load,
  store: Kind.Store,
  ntstore: Kind.NtStore,
  locked: Kind.Rmw,
  clflush: Kind.Clflush,
  clflushopt: Kind.Clflushopt,
  clwb: Kind.Clwb,
  sfence: Kind.Sfence,
  mfence: Kind.Mfence,
};
const BASE = 2 ** 32;

function runTurn(thread: LoopThread, loop: Walk, block: number, isMispredicted: boolean): void {
  const { lines, work, access, flush, fence } = loop;
  let before = TURN_INSTRUCTIONS + work * WORK_INSTRUCTIONS;
  const issue = (kind: Kind, address?: number, size?: number, dep?: number): void => {
    thread.compute(before);
    thread.issue(kind, address, size, dep);
    before = lines > 1 ? LINE_INSTRUCTIONS : 0;
  };
  for (let line = 0; access !== 'none' && line < lines; line++) {
    issue(KINDS[access], block + line * LINE, access === 'ntstore' ? LINE : 8, Number(access === 'chase'));
  }
  if (isMispredicted) issue(Kind.Mispredict, 0, 0, 1);
  for (let line = 0; flush !== 'none' && line < lines; line++) issue(KINDS[flush], block + line * LINE, 1);
  if (fence !== 'none') issue(KINDS[fence]);
}

function traceOf(loop: Walk, warmUp: number, timed: number): Trace {
  const { memory, bytes, stride, random, access } = loop;
  return producedTrace('probe', traceInfo('probe', { threads: 1, chains: true }), '', (trace) => {
    const tape = loopTape(trace, memory === 'pm' ? 'pm' : 'dram', BASE, BASE);
    const thread = new LoopThread(0, tape, BASE);
    const blocks = Math.floor(bytes / stride);
    for (let turn = 0, state = 1; turn < warmUp + timed; turn++) {
      if (turn === warmUp) thread.begin('timed');
      state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
      const block = BASE + stride * (random ? Math.floor((state / 2 ** 32) * blocks) : turn % blocks);
      runTurn(thread, loop, block, access === 'decide' && (state & 0x1000) !== 0);
    }
    thread.end();
    return tape.finish();
  });
}

/** The loop's nanoseconds a turn on one thread of a machine. One that outgrows the caches needs them small, to fill them. */
export async function predictWalk(loop: Walk, machine: Machine): Promise<number> {
  const isFar = loop.bytes > 2 ** 20;
  const timed = Math.ceil((isFar ? 3000 : 400) / Math.sqrt(loop.lines));
  const warmUp = isFar ? Math.ceil(9000 / (loop.random ? 1 : loop.lines)) : 300;
  const caches = Object.entries(machine.caches).map(([name, level]) => [
    name,
    { ...level, size: Math.min(level.size, level.ways * 8192) },
  ]);
  const { operations } = await replay(traceOf(loop, warmUp, timed), { ...machine, caches: Object.fromEntries(caches) });
  return operations[0].meanNs / timed;
}
