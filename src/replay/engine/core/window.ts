const CAPACITY = 512;

/**
 * The stalls that an out-of-order core may still be running ahead of. A delay is how far a thread's clock is past the
 * time that its instructions alone would take.
 */
export class Window {
  latestDelay: f64 = 0;
  private passedDelay: f64 = 0;
  /** The instruction of the oldest entry, if there is one. */
  private oldest: f64 = Infinity;
  // A new array would be filled with zeros, and so take up memory for each of thousands of threads that never use it.
  private readonly entries: StaticArray<f64> = changetype<StaticArray<f64>>(heap.alloc(2 * CAPACITY * 8));
  private first: i32 = 0;
  private length: i32 = 0;

  /** Notes that an instruction retired with a delay greater than `latestDelay`. */
  record(instruction: f64, delay: f64): void {
    if (this.length === CAPACITY) this.pass();
    if (this.length === 0) {
      // A ring that starts afresh stays in the host's cache.
      this.first = 0;
      this.oldest = instruction;
    }
    const place = (this.first + this.length++) & (CAPACITY - 1);
    this.entries[2 * place] = instruction;
    this.entries[2 * place + 1] = delay;
    this.latestDelay = delay;
  }

  /** The delay with which an instruction retired. Later calls must not ask about earlier ones. */
  @inline delayAt(instruction: f64): f64 {
    if (this.oldest <= instruction) {
      do this.pass();
      while (this.oldest <= instruction);
    }
    return this.passedDelay;
  }

  /** The delay of the oldest instruction after this one, if there is any. */
  @inline firstAfter(instruction: f64): f64 {
    this.delayAt(instruction);
    return this.length ? this.entries[2 * this.first + 1] : Infinity;
  }

  @inline private pass(): void {
    const entries = this.entries;
    const next = (this.first + 1) & (CAPACITY - 1);
    this.passedDelay = entries[2 * this.first + 1];
    this.first = next;
    this.oldest = --this.length ? entries[2 * next] : Infinity;
  }
}
