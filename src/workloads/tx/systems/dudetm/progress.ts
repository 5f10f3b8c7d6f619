import type { Thread } from '../../../kit/index.js';
import type { Step } from '../../transaction.js';

/** How many advances in a row get objects of their own. */
export const EDGES = 4096;

/**
 * A count that one thread raises and another waits for. An acquire waits for every earlier release of its object, so
 * each advance releases another one, and the waiter acquires the first that was enough for it.
 */
export class ProgressWord {
  value = 0;
  private seen = 0;
  private advances = 0;
  private readonly unseen: { value: number; edge: number }[] = [];
  private next = 0;

  /** `word` is where the count is in volatile memory. The `EDGES` numbers from it on must be free to name objects. */
  constructor(private readonly word: number) {}

  advance(thread: Thread, value: number): void {
    const edge = this.word + (this.advances++ % EDGES);
    thread.store(this.word, value);
    thread.release(edge);
    this.unseen.push({ value, edge });
    this.value = value;
  }

  *reach(thread: Thread, value: number): Step {
    if (value <= this.seen) return;
    if (this.value < value) yield* thread.until(() => this.value >= value);
    while (this.unseen[this.next].value < value) this.next++;
    const enough = this.unseen[this.next];
    thread.acquire(enough.edge);
    thread.load(this.word);
    this.seen = enough.value;
    if (2 * this.next < this.unseen.length) return;
    this.unseen.splice(0, this.next);
    this.next = 0;
  }
}
