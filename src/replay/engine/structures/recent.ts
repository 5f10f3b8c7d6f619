import { hash } from './hash';
import { willNeed } from './touch';

/** Records for recently seen keys. A key pushes out whichever other key hashes to its place. */
export class Recent {
  private readonly slots: usize;
  private readonly stride: u32;
  private readonly shift: u32;

  constructor(capacityBits: u32, recordBytes: usize) {
    this.stride = <u32>recordBytes + 8;
    this.shift = 32 - capacityBits;
    this.slots = heap.alloc((recordBytes + 8) << capacityBits);
  }

  /** The key's record, or 0. */
  @inline find(key: u64): usize {
    const slot = this.slots + (hash(key) >> this.shift) * this.stride;
    return load<u64>(slot) === key + 1 ? slot + 8 : 0;
  }

  /** The key's record. If `find` had none, it holds whatever was there. */
  @inline claim(key: u64): usize {
    const slot = this.slots + (hash(key) >> this.shift) * this.stride;
    store<u64>(slot, key + 1);
    return slot + 8;
  }
}

/** Like `Recent`, where each record is one time. A key that it does not have has the time 0. */
export class RecentTimes {
  private readonly slots: usize;
  private readonly shift: u32;

  constructor(capacityBits: u32) {
    this.shift = 32 - capacityBits;
    this.slots = heap.alloc(16 << capacityBits);
  }

  /** Has no branch, since the host cannot predict which keys are there. */
  @inline timeOf(key: u64): f64 {
    const slot = this.slotOf(key);
    return reinterpret<f64>(select<u64>(load<u64>(slot, 8), 0, load<u64>(slot) === key + 1));
  }

  @inline note(key: u64, time: f64): void {
    const slot = this.slotOf(key);
    store<u64>(slot, key + 1);
    store<f64>(slot, time, 8);
  }

  @inline willNeed(key: u64): void {
    willNeed(this.slotOf(key));
  }

  @inline private slotOf(key: u64): usize {
    return this.slots + 16 * (hash(key) >> this.shift);
  }
}
