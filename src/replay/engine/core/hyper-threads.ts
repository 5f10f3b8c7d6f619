import { Core } from '../caches/levels';
import { HYPER_THREADS, MOST_CORES } from '../caches/sockets';
import { setting } from '../host';
import { count, INSTRUCTION_NS } from '../settings';
import { later } from '../structures/later';
import { Pool } from '../structures/pool';

/** A lone thread leaves some of the core idle, which is what a second one gains. */
const BUSY_NS_PER_INSTRUCTION: f64 = INSTRUCTION_NS / setting('hyperThreads.speedup');

/** What the hyper-threads of one core compete for. */
export class Pipeline {
  threads: i32 = 0;
  readonly fillBuffers: Pool = new Pool(count('cpu.fillBuffers'));
  readonly ownershipRequests: Pool = new Pool(count('cpu.ownershipRequests'));
  readonly prefetchBuffers: Pool = new Pool(count('cpu.prefetch.buffers'));
  readonly writeBuffers: Pool = new Pool(count('cpu.writeCombiningBuffers'));
  /** Work that was still to be done at `clock`, and the thread that added to it last. */
  private backlogNs: f64 = 0;
  private clock: f64 = 0;
  private latestThread: i32 = -1;

  /** Takes a thread's instructions at `time`, and returns how long they wait for another thread's. */
  @inline run(thread: i32, time: f64, instructions: f64): f64 {
    const backlogNs = later(0, this.backlogNs - later(0, time - this.clock));
    const waitNs = thread === this.latestThread ? 0 : backlogNs;
    this.backlogNs = backlogNs + instructions * BUSY_NS_PER_INSTRUCTION;
    this.clock = later(this.clock, time);
    this.latestThread = thread;
    return waitNs;
  }
}

const pipelines = new StaticArray<Pipeline | null>(MOST_CORES);

/** The pipeline of a new thread on this core. Without hyper-threads, each has its own. */
export function pipelineFor(core: Core): Pipeline {
  const shared = HYPER_THREADS ? pipelines[core.index] : null;
  const pipeline = shared ? shared : new Pipeline();
  pipelines[core.index] = pipeline;
  pipeline.threads++;
  return pipeline;
}
