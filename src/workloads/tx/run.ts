import { Barrier, LINE, Random, type Setup, type Thread } from '../kit/index.js';
import type { Benchmark } from './benchmarks/benchmark.js';
import { type Phase, TxClient } from './client.js';
import type { Loaded } from './load.js';
import type { TxOptions } from './options.js';
import { Platform } from './platform.js';
import { SYSTEMS } from './systems/registry.js';
import type { System } from './systems/system.js';
import type { Step } from './transaction.js';

const WARM_BYTES_AT_ONCE = 2 ** 14;

export function threadsOf({ system, threads }: TxOptions): number {
  return threads + (system.startsWith('dudetm') ? 2 : 0);
}

/** A benchmark on a system. */
export class TxRun {
  readonly platform: Platform;
  readonly system: System;
  readonly benchmark: Benchmark;
  private readonly warmUp: Phase;
  private readonly measured: Phase;
  private clientsLeft: number;

  constructor(
    setup: Setup<TxOptions>,
    { image, benchmark }: Loaded,
    private readonly ops: { warmUp: number; measured: number },
  ) {
    const { threads, system } = setup.params;
    this.platform = new Platform(setup, image);
    const barrier = new Barrier(this.platform.region('dram', 'barrier', LINE), threads);
    this.system = SYSTEMS[system](this.platform);
    this.benchmark = benchmark;
    this.warmUp = { barrier, left: ops.warmUp, measured: false };
    this.measured = { barrier, left: ops.measured, measured: true };
    this.clientsLeft = threads;
  }

  *run(thread: Thread): Step {
    const { background } = this.system;
    const { options } = this.platform;
    const { threads, warm, seed } = options;
    if (background && thread.id >= threads) return yield* background.threads[thread.id - threads](thread);
    const session = this.system.session(thread, thread.id);
    const pauses = new Random(seed + 1 + thread.id);
    if (warm || this.ops.warmUp > 0) {
      const client = new TxClient(thread, options, session, this.warmUp, pauses);
      thread.begin('warm-up');
      if (warm) yield* this.fillCaches(thread);
      yield* client.barrier();
      if (this.ops.warmUp > 0) yield* this.benchmark.work(client, this.ops.warmUp);
      yield* client.barrier();
      if (background) yield* background.catchUp(thread);
      yield* client.barrier();
      thread.end();
    }
    yield* this.benchmark.work(new TxClient(thread, options, session, this.measured, pauses), this.ops.measured);
    yield* session.drain();
    if (--this.clientsLeft === 0) background?.stop();
  }

  private *fillCaches(thread: Thread): Step {
    const { threads } = this.platform.options;
    // The first and the last client may be on different sockets, and each socket has a shared cache to fill.
    if (threads > 1 && (thread.id === 0 || thread.id === threads - 1)) yield* this.readShare(thread, 0, 1);
    yield* this.warmUp.barrier.wait(thread);
    yield* this.readShare(thread, thread.id, threads);
  }

  private *readShare(thread: Thread, share: number, shares: number): Step {
    for (const [address, bytes] of this.system.workingSet) {
      for (let done = WARM_BYTES_AT_ONCE * share; done < bytes; done += WARM_BYTES_AT_ONCE * shares) {
        thread.touch(address + done, Math.min(WARM_BYTES_AT_ONCE, bytes - done));
        yield;
      }
    }
  }
}
