import type { Machine } from '../../machine/schema.js';
import { replay } from '../../replay/replay.js';
import { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import { producedTrace, traceInfo } from '../../trace/trace.js';
import type { Loop } from './loop.js';
import type { Measurement } from './measurement.js';
import type { Timing } from './metrics.js';
import { Pacer } from './pacer.js';
import { NEIGHBOURS_BASE, PRIVATE_BASE, Script, type Steps, TESTED_BASE, TESTED_BYTES } from './script.js';

/** Threads that run one loop. */
export interface Group {
  loop: Loop;
  threads: number;
}

type Labels = Record<'timed' | 'single' | 'tick', number>;

const BATCH_ROWS = 1024;
/** More than a thread emits in one step. */
const STEP_ROWS = 8192;
const TICK_ROWS = 64;
/** What the replay reads ahead. It is short, because it is still replayed after the timed part is over. */
const windowFor = (threads: number): number => Math.max(8192, 768 * threads);

/** One run of a row's threads and their neighbours. All go on until every thread has been timed. */
class Benchmark {
  readonly timing: Timing = { spansNs: [], latenciesNs: [], mediaWriteBytes: 0 };
  readonly threads: number;
  private readonly pacer: Pacer;
  private coldThreads: number;
  private coldNeighbours: number;

  constructor(
    private readonly own: Group,
    private readonly neighbours: Group | undefined,
    private readonly timesSingly: boolean,
  ) {
    this.coldThreads = own.threads;
    this.coldNeighbours = neighbours?.threads ?? 0;
    this.threads = this.coldThreads + this.coldNeighbours;
    this.pacer = new Pacer(this.threads);
  }

  *batches(batch: EventBatch, labels: Labels): Iterable<EventBatch> {
    const { own, neighbours, pacer, threads } = this;
    const programs = Array.from({ length: threads }, (_, thread) => {
      const isNeighbour = neighbours && thread >= own.threads;
      const script = new Script(batch, thread, isNeighbour ? NEIGHBOURS_BASE : TESTED_BASE);
      const steps = isNeighbour ? this.neighbour(script, neighbours.loop) : this.timed(script, labels);
      return { script, steps: steps[Symbol.iterator]() };
    });
    for (let running = true; running && this.timing.spansNs.length < own.threads; ) {
      // A slow loop would keep fast neighbours busy for long, so it warms up alone.
      const thread = pacer.next(this.coldThreads > 0 ? own.threads : threads);
      const { script, steps } = programs[thread];
      for (const end = batch.length + TICK_ROWS; running && batch.length < end; ) running = !steps.next().done;
      if (threads > 1) {
        script.mark(Kind.Begin, labels.tick);
        script.mark(Kind.End, labels.tick);
        pacer.written(thread);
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

  private *iteration(script: Script, loop: Loop, index: number, label?: number): Steps {
    if (loop.prepare) yield* loop.prepare(script, index);
    if (label) script.mark(Kind.Begin, label);
    yield* loop.iterate(script, index);
    if (label) script.mark(Kind.End, label);
    yield;
  }

  private *timed(script: Script, labels: Labels): Steps {
    const { loop } = this.own;
    let index = 0;
    while (index < loop.warmUp) yield* this.iteration(script, loop, index++);
    this.coldThreads--;
    if (this.neighbours) script.emit(Kind.Release, PRIVATE_BASE);
    while (this.coldNeighbours > 0) yield* this.iteration(script, loop, index++);
    script.mark(Kind.Begin, labels.timed);
    const single = this.timesSingly ? labels.single : undefined;
    for (const end = index + loop.timed; index < end; ) yield* this.iteration(script, loop, index++, single);
    script.mark(Kind.End, labels.timed);
    // A thread that stopped would leave the others an emptier machine.
    while (this.threads > 1) yield* this.iteration(script, loop, index++);
  }

  private *neighbour(script: Script, loop: Loop): Steps {
    script.emit(Kind.Acquire, PRIVATE_BASE);
    for (let index = 0; ; index++) {
      if (index === loop.warmUp) this.coldNeighbours--;
      yield* this.iteration(script, loop, index);
    }
  }
}

/** Replays a row's loop, and returns what its own threads saw of their timed iterations. */
export async function timeLoop(
  row: Measurement,
  machine: Machine,
  { own, neighbours, timesSingly }: { own: Group; neighbours?: Group; timesSingly: boolean },
): Promise<Timing> {
  const benchmark = new Benchmark(own, neighbours, timesSingly);
  const { threads } = benchmark;
  const trace = producedTrace(row.id, traceInfo('validate', { threads }), JSON.stringify(row), function* ({ labels }) {
    const batch = new EventBatch(BATCH_ROWS + STEP_ROWS);
    // The first region makes all other memory DRAM. Its start leaves room for negative offsets.
    const region = batch.pushAt(0, Kind.Region, TESTED_BASE / 2, TESTED_BYTES);
    batch.label[region] = labels.intern(row.memory);
    const [timed, single, tick] = ['timed', 'single', 'tick'].map((name) => labels.intern(name));
    yield* benchmark.batches(batch, { timed, single, tick });
  });
  const onOperation = (thread: number, label: number, from: number, to: number): void =>
    benchmark.observe(thread, trace.labels.get(label), from, to);
  const { operations } = await replay(trace, machine, { observer: { onOperation }, window: windowFor(threads) });
  const mediaWriteBytes = operations.find(({ name }) => name === 'timed')?.media.writeBytes ?? 0;
  return { ...benchmark.timing, mediaWriteBytes };
}
