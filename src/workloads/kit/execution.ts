import { InputError } from '../../support/errors.js';
import { Random } from '../../support/random.js';
import type { EventBatch } from '../../trace/batch.js';
import { LIMITS } from '../../trace/limits.js';
import { producedTrace, type Trace, traceInfo } from '../../trace/trace.js';
import type { Declaration, Steps, World } from './emitter.js';
import { Heap } from './heap.js';
import type { ParamSpecs } from './params.js';
import { Scheduler } from './scheduler.js';
import { Tape } from './tape.js';
import { Thread } from './thread.js';
import type { CrashPoint, Params, Workload } from './workload.js';

/** Recovery that follows a damaged pointer can loop; it is stopped after this many accesses for each byte in use. */
const ACCESSES_PER_BYTE = 64;
/** How many steps may pass without a batch before the event loop gets a turn. */
const STEPS_PER_TURN = 2 ** 16;

export function threadCount(workload: Workload, params: Params<ParamSpecs>): number {
  const threads = workload.threads?.(params) ?? 1;
  if (Number.isInteger(threads) && threads >= 1 && threads <= LIMITS.timedThreads) return threads;
  throw new InputError(`${workload.name} must have 1 to ${LIMITS.timedThreads} threads, not ${threads}`);
}

/** One run of a workload: its heap and state, set up on construction. */
export class Execution<State = unknown> {
  readonly heap = new Heap();
  readonly counters: Record<string, number> = Object.create(null);
  readonly state: State;
  private readonly world: World;
  private readonly declared: Declaration[] = [];
  private recovered: unknown;

  constructor(
    readonly workload: Workload<State>,
    readonly params: Params<ParamSpecs>,
  ) {
    const { heap } = this;
    this.world = { heap, flush: params.flush, counters: {}, chains: workload.chains === true };
    this.state = workload.setup({
      params,
      t: new Thread(0, this.randomFor(-1), { ...this.world, declared: this.declared }, undefined),
      pm: (name, bytes) => heap.addRegion('pm', name, bytes),
      dram: (name, bytes) => heap.addRegion('dram', name, bytes),
      log: (name, bytes) => heap.addRegion('log', name, bytes),
    });
  }

  /** Runs the threads to their end. A long stretch without events gives an undefined. */
  *run(tape: Tape): Iterable<EventBatch | undefined> {
    const { workload, params } = this;
    this.pushDeclarations(tape);
    const world = { ...this.world, counters: this.counters };
    const tasks = Array.from({ length: threadCount(workload, params) }, (_, id) => {
      const thread = new Thread(id, this.randomFor(id), world, tape);
      const steps: Steps | undefined = workload.run(thread, this.state, params);
      if (typeof steps?.next === 'function' && Symbol.iterator in steps) return { thread, steps };
      throw new InputError(`${workload.name}: run must be a generator, written \`*run(t, state) { ... }\``);
    });
    const scheduler = new Scheduler(tasks, params.schedule, this.randomFor(-2));
    for (let steps = 1; !scheduler.done; steps++) {
      scheduler.step();
      if (tape.filled.length > 0) yield* tape.drain();
      if (steps % STEPS_PER_TURN === 0) yield undefined;
    }
    yield* tape.finish();
  }

  /** Replaces the heap's contents with these [address, bytes]; all else, DRAM too, becomes zero. */
  loadImage(pieces: Iterable<readonly [number, Uint8Array]>): void {
    this.heap.clear();
    for (const [address, bytes] of pieces) this.heap.write(address, bytes);
  }

  /** A copy of what is outside DRAM, for `loadImage`. */
  image(): [number, Uint8Array][] {
    return [...this.heap.durableRanges(2 ** 20)].map(([address, size]) => [address, this.heap.read(address, size)]);
  }

  /** Runs the workload's recovery on the heap as it is. */
  recover(): void {
    this.recovered = this.workload.recover(this.inspector(), this.state, this.params);
  }

  /** Does the same at once, and returns its events, after those of the regions and of the image it started from. */
  recoverTraced({ lines = false, images = true }: { lines?: boolean; images?: boolean } = {}): Trace {
    const batches: EventBatch[] = [];
    const name = `${this.workload.name} (recovery)`;
    const info = traceInfo('run', { unmapped: 'dram', threads: 1, ...(this.world.chains && { chains: true }) });
    const trace = producedTrace(name, info, name, () => batches);
    const tape = new Tape(trace, { lines, values: true });
    tape.pushRegions(this.heap);
    for (const [address, bytes] of images ? this.image() : []) tape.pushImage(address, bytes);
    this.pushDeclarations(tape);
    this.recovered = this.workload.recover(this.inspector(tape), this.state, this.params);
    batches.push(...tape.filled, tape.batch);
    return trace;
  }

  /** Throws unless the invariant holds. Call it after recovery. */
  verify(crash: CrashPoint): void {
    const { begun, finished, event } = crash;
    const point = { begun: begun.bind(crash), finished: finished.bind(crash), event, recovered: this.recovered };
    this.workload.invariant(this.inspector(), this.state, point, this.params);
  }

  private pushDeclarations(tape: Tape): void {
    for (const [kind, address, size] of this.declared) tape.push(0, kind, address, size);
  }

  private inspector(tape?: Tape): Thread {
    const thread = new Thread(0, this.randomFor(-3), this.world, tape);
    const addresses = this.heap.regions.reduce((sum, { size }) => sum + size, 0);
    thread.eventsLeft = ACCESSES_PER_BYTE * this.heap.bytes.length + addresses;
    return thread;
  }

  private randomFor(stream: number): Random {
    return new Random(new Random(this.params.seed).uint32() ^ new Random(stream).uint32());
  }
}
