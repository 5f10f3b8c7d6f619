/** Buffers that are each held for a while. The times at which they come free are kept in order, in a ring. */
export class Pool {
  private readonly freeAt: StaticArray<f64>;
  private readonly mask: i32;
  private first: i32 = 0;

  constructor(private readonly buffers: i32) {
    const capacity = 1 << (32 - clz(buffers));
    this.freeAt = new StaticArray<f64>(capacity);
    this.mask = capacity - 1;
  }

  @inline earliest(): f64 {
    return this.freeAt[this.first];
  }

  /** Takes the buffer that is free first. */
  holdUntil(time: f64): void {
    const freeAt = this.freeAt;
    const mask = this.mask;
    const taken = this.first;
    let place = taken + this.buffers;
    for (; place > taken + 1 && freeAt[(place - 1) & mask] > time; place--) {
      freeAt[place & mask] = freeAt[(place - 1) & mask];
    }
    freeAt[place & mask] = time;
    this.first = (taken + 1) & mask;
  }

  /** Keeps the buffer that would come free at `time`, if there is one, until `until`. */
  postpone(time: f64, until: f64): void {
    const freeAt = this.freeAt;
    const mask = this.mask;
    let place = this.first + this.buffers - 1;
    while (place > this.first && freeAt[place & mask] > time) place--;
    if (freeAt[place & mask] !== time) return;
    for (; place > this.first; place--) freeAt[place & mask] = freeAt[(place - 1) & mask];
    this.holdUntil(until);
  }
}
