import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import type { EventBatch } from '../../trace/batch.js';
import { producedTrace, traceInfo } from '../../trace/trace.js';
import type { Steps } from '../../workloads/kit/emitter.js';
import type { Tape } from '../../workloads/kit/tape.js';
import { LoopThread, loopTape } from '../loop-thread.js';
import { NEIGHBOURS_BASE, PRIVATE_BASE, TESTED_BASE, TESTED_BYTES } from './address-map.js';
import type { Loop } from './loop.js';
import type { Measurement } from './measurement.js';
import type { LoopTiming } from './metrics.js';
import { Pacer } from './pacer.js';

/** Threads that run one loop. */
export interface LoopGroup {
  loop: Loop;
  threads: number;
}

export interface LoopSetUp {
  own: LoopGroup;
  neighbours?: LoopGroup;
  /** Whether each iteration is timed too. */
  timesSingly: boolean;
}

const BATCH_ROWS = 1024;
/** More than a thread emits in one step. */
const STEP_ROWS = 8192;
const TICK_ROWS = 64;
/** What the replay reads ahead. It is short, because it is still replayed after the timed part is over. */
const windowFor = (threads: number): number => Math.max(8192, 768 * threads);

/** One run of a row's threads and their neighbours. All go on until every thread has been timed. */
class Benchmark {
  readonly timing: LoopTiming = { spansNs: [], latenciesNs: [], mediaWriteBytes: 0 };
  readonly threads: number;
  private readonly pacer: Pacer;
  private coldThreads: number;
  private coldNeighbours: number;

  constructor(
    private readonly own: LoopGroup,
    private readonly neighbours: LoopGroup | undefined,
    private readonly timesSingly: boolean,
  ) {
    this.coldThreads = own.threads;
    this.coldNeighbours = neighbours?.threads ?? 0;
    this.threads = this.coldThreads + this.coldNeighbours;
    this.pacer = new Pacer(this.threads);
  }

  *batches(tape: Tape): Iterable<EventBatch> {
    const { own, neighbours, pacer, threads } = this;
    const programs = Array.from({ length: threads }, (_, id) => {
      const isNeighbour = neighbours && id >= own.threads;
      const thread = new LoopThread(id, tape, isNeighbour ? NEIGHBOURS_BASE : TESTED_BASE);
      return { thread, steps: isNeighbour ? this.neighbour(thread, neighbours.loop) : this.timed(thread) };
    });
    const { batch } = tape;
    for (let running = true; running && this.timing.spansNs.length < own.threads; ) {
      // A slow loop would keep fast neighbours busy for long, so it warms up alone.
      const { thread, steps } = programs[pacer.next(this.coldThreads > 0 ? own.threads : threads)];
      for (const end = batch.length + TICK_ROWS; running && batch.length < end; ) running = !steps.next().done;
      if (threads > 1) {
        thread.begin('tick');
        thread.end();
        pacer.written(thread.id);
      }
      if (batch.length < BATCH_ROWS) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  }

  observe(thread: number, label: string, from: number, to: number): void {
    if (label === 'tick') this.pacer.replayed(thread, to);
    else (label === 'timed' ? this.timing.spansNs : this.timing.latenciesNs).push(to - from);
  }

  private *iteration(thread: LoopThread, loop: Loop, index: number, name?: string): Steps {
    if (loop.prepare) yield* loop.prepare(thread, index);
    if (name) thread.begin(name);
    yield* loop.iterate(thread, index);
    if (name) thread.end();
    yield;
  }

  private *timed(thread: LoopThread): Steps {
    const { loop } = this.own;
    let index = 0;
    while (index < loop.warmUp) yield* this.iteration(thread, loop, index++);
    this.coldThreads--;
    if (this.neighbours) thread.release(PRIVATE_BASE);
    while (this.coldNeighbours > 0) yield* this.iteration(thread, loop, index++);
    thread.begin('timed');
    const single = this.timesSingly ? 'single' : undefined;
    for (const end = index + loop.timed; index < end; ) yield* this.iteration(thread, loop, index++, single);
    thread.end();
    // A thread that stopped would leave the others an emptier machine.
    while (this.threads > 1) yield* this.iteration(thread, loop, index++);
  }

  private *neighbour(thread: LoopThread, loop: Loop): Steps {
    thread.acquire(PRIVATE_BASE);
    for (let index = 0; ; index++) {
      if (index === loop.warmUp) this.coldNeighbours--;
      yield* this.iteration(thread, loop, index);
    }
  }
}

/** Replays a row's loop, and returns what its own threads saw of their timed iterations. */
export async function timeLoop(
  row: Measurement,
  machine: Machine,
  { own, neighbours, timesSingly }: LoopSetUp,
): Promise<LoopTiming> {
  const benchmark = new Benchmark(own, neighbours, timesSingly);
  const { threads } = benchmark;
  const trace = producedTrace(row.id, traceInfo('validate', { threads }), JSON.stringify(row), (self) =>
    benchmark.batches(loopTape(self, row.memory, TESTED_BASE / 2, TESTED_BYTES, BATCH_ROWS + STEP_ROWS)),
  );
  const onOperation = (thread: number, label: number, from: number, to: number): void =>
    benchmark.observe(thread, trace.labels.get(label), from, to);
  const { operations } = await replay(trace, machine, { observer: { onOperation }, window: windowFor(threads) });
  const mediaWriteBytes = operations.find(({ name }) => name === 'timed')?.media.writeBytes ?? 0;
  return { ...benchmark.timing, mediaWriteBytes };
}
