import { hash } from './hash';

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
