import type { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';

// The figures of the recorder's reference core (docs/trace-format.md), so that both kinds of trace mean the same.
const WIDTH = 8;
const WINDOW = 300;
const LOAD_CYCLES = 4;
const MOST_WAIT = 2 ** 16 - 1;
const MOST_CHAIN = 2 ** 32 - 1;

/** Follows one thread on a core that never misses a cache, to give its events their `chain` and `wait`. In cycles. */
export class ReferenceCore {
  /** When the next instruction starts, and how much of that the events so far have told. */
  private started = 0;
  private told = 0;
  /** When the latest dependent computation has its result, and when everything so far has. */
  private computed = 0;
  private finished = 0;
  private readonly loadedAt = new Float64Array(256);
  private loads = 0;
  /** The window is kept in halves: what had to finish when each of the last two began, and the instructions since. */
  private olderHalf = 0;
  private newerHalf = 0;
  private inHalf = 0;

  /** Starts instructions that wait for nothing but room in the window. */
  run(instructions: number): void {
    this.started += instructions / WIDTH;
    this.inHalf += instructions;
    if (this.inHalf < WINDOW / 2) return;
    this.started = Math.max(this.started, this.inHalf < WINDOW ? this.olderHalf : this.newerHalf);
    this.olderHalf = this.newerHalf;
    this.newerHalf = this.finished;
    this.inHalf = 0;
  }

  /** Starts instructions that go on from the latest such result, and from the `dep`-th latest load. */
  runDependent(instructions: number, cycles: number, dep: number): void {
    this.computed = Math.max(this.started, this.computed, dep && this.loaded(dep)) + cycles;
    this.run(instructions);
    this.finished = Math.max(this.finished, this.computed);
    if (instructions > WINDOW) this.started = Math.max(this.started, this.computed - (cycles * WINDOW) / instructions);
  }

  /** Fills in the two columns of an event, and runs it. */
  stamp(batch: EventBatch, row: number, kind: Kind, dep: number): void {
    const hasInput = kind === Kind.Load || kind === Kind.Prefetch || kind === Kind.Mispredict;
    let input = this.finished;
    if (hasInput) input = dep || kind === Kind.Mispredict ? Math.max(this.computed, dep && this.loaded(dep)) : 0;
    const ready = Math.max(this.started, input);
    const chain = Math.min(MOST_CHAIN, Math.floor(this.started - this.told));
    const wait = Math.min(MOST_WAIT, Math.floor(ready - this.told - chain));
    batch.chain[row] = chain;
    batch.wait[row] = wait;
    this.told += chain;
    if (kind === Kind.Load) {
      this.loadedAt[this.loads++ & 255] = ready + LOAD_CYCLES;
      this.finished = Math.max(this.finished, ready + LOAD_CYCLES);
    } else if (kind === Kind.Mispredict) {
      // The next chain counts from the end of this wait. The machine says how long the restart takes.
      this.told += wait;
      this.started = ready;
    }
    if (kind < Kind.Begin) this.run(1);
  }

  private loaded(dep: number): number {
    return this.loadedAt[(this.loads - dep) & 255];
  }
}
