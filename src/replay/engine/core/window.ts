const CAPACITY = 512;
/** A trace may have thousands of threads that never need more. */
const FIRST_CAPACITY = 16;

/**
 * The stalls that an out-of-order core may still be running ahead of. A delay is how far a thread's clock is past the
 * time that its instructions alone would take.
 */
export class Window {
  latestDelay: f64 = 0;
  private passedDelay: f64 = 0;
  /** The instruction of the oldest entry, if there is one. */
  private oldest: f64 = Infinity;
  private entries: StaticArray<f64> = new StaticArray<f64>(2 * FIRST_CAPACITY);
  private mask: i32 = FIRST_CAPACITY - 1;
  private first: i32 = 0;
  private length: i32 = 0;

  /** Notes that an instruction retired with a delay greater than `latestDelay`. */
  record(instruction: f64, delay: f64): void {
    if (this.length > this.mask) this.makeRoom();
    if (this.length === 0) {
      // A ring that starts afresh stays in the host's cache.
      this.first = 0;
      this.oldest = instruction;
    }
    const place = (this.first + this.length++) & this.mask;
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

  private makeRoom(): void {
    if (this.length === CAPACITY) {
      this.pass();
      return;
    }
    const entries = new StaticArray<f64>(2 * CAPACITY);
    for (let index = 0; index < 2 * FIRST_CAPACITY; index++) {
      entries[index] = this.entries[(2 * this.first + index) % (2 * FIRST_CAPACITY)];
    }
    this.entries = entries;
    this.mask = CAPACITY - 1;
    this.first = 0;
  }

  @inline private pass(): void {
    const entries = this.entries;
    const next = (this.first + 1) & this.mask;
    this.passedDelay = entries[2 * this.first + 1];
    this.first = next;
    this.oldest = --this.length ? entries[2 * next] : Infinity;
  }
}
