import type { Steps } from './emitter.js';
import type { Thread } from './thread.js';

// Each takes the address of a word of its own, usually in DRAM, which also names it in the trace.

export class Lock {
  private holder: Thread | undefined;

  constructor(readonly address: number) {}

  *lock(t: Thread): Steps {
    if (this.holder) yield* t.until(() => !this.holder);
    this.tryLock(t);
  }

  tryLock(t: Thread): boolean {
    if (this.holder) {
      t.load(this.address);
      return false;
    }
    this.holder = t;
    t.acquire(this.address);
    t.exchange(this.address, 1);
    return true;
  }

  unlock(t: Thread): void {
    if (this.holder !== t) throw new RangeError(`thread ${t.id} unlocks a lock that it does not hold`);
    t.store(this.address, 0);
    t.release(this.address);
    this.holder = undefined;
  }
}

/** Lets threads wait for a condition that others bring about. */
export class Signal {
  constructor(readonly address: number) {}

  /** Call it after each change that a waiter may need. */
  notify(t: Thread): void {
    t.release(this.address);
  }

  *wait(t: Thread, condition: () => boolean): Steps {
    yield* t.until(condition);
    t.acquire(this.address);
  }
}

/** Takes two words: rounds alternate between them, so that a late leaver does not wait for the next round. */
export class Barrier {
  private arrivals = 0;

  constructor(
    readonly address: number,
    readonly threads: number,
  ) {}

  *wait(t: Thread): Steps {
    const round = Math.floor(this.arrivals++ / this.threads);
    const word = this.address + 8 * (round % 2);
    t.fetchAdd(word, 1);
    t.release(word);
    yield* t.until(() => this.arrivals >= (round + 1) * this.threads);
    t.acquire(word);
  }
}

/** Runs a generator to its end with no other thread in between, as in setup and recovery. */
export function complete<Result>(steps: Generator<unknown, Result, void>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}
