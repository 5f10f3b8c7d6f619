import { hash } from './hash';
import { willNeedRecord } from './touch';

/**
 * A hash table from 64-bit keys to records that start as zeros. A record's address holds until the next change.
 * The standard Map allocates as entries come and go, and the engine has no garbage collector.
 */
export class Table {
  size: u32 = 0;
  capacity: u32 = 16;
  private shift: u32 = 28;
  private readonly stride: u32;
  private slots: usize;

  constructor(recordBytes: usize) {
    const stride = (<u32>recordBytes + 15) & ~7;
    this.stride = stride;
    this.slots = heap.alloc(16 * stride);
  }

  /** The key's record, or 0. */
  find(key: u64): usize {
    const slot = this.slot(this.search(key));
    return load<u64>(slot) ? slot + 8 : 0;
  }

  /** The key's record, added if need be. */
  @inline obtain(key: u64): usize {
    const home = this.slot(hash(key) >> this.shift);
    return load<u64>(home) === key + 1 ? home + 8 : this.searchOrAdd(key);
  }

  private searchOrAdd(key: u64): usize {
    const slot = this.slot(this.search(key));
    if (load<u64>(slot)) return slot + 8;
    if (this.size >= this.capacity / 2) {
      this.grow();
      return this.searchOrAdd(key);
    }
    this.size++;
    store<u64>(slot, key + 1);
    return slot + 8;
  }

  @inline willNeed(key: u64): void {
    willNeedRecord(this.slot(hash(key) >> this.shift), this.stride);
  }

  remove(key: u64): bool {
    let hole = this.search(key);
    if (!this.recordAt(hole)) return false;
    const mask = this.capacity - 1;
    for (let next = (hole + 1) & mask; this.recordAt(next); next = (next + 1) & mask) {
      const home = hash(this.keyAt(next)) >> this.shift;
      if (((next - home) & mask) < ((next - hole) & mask)) continue;
      this.copySlot(this.slot(hole), this.slot(next));
      hole = next;
    }
    memory.fill(this.slot(hole), 0, this.stride);
    this.size--;
    return true;
  }

  clear(): void {
    memory.fill(this.slots, 0, this.capacity * this.stride);
    this.size = 0;
  }

  /** The record at a position below `capacity`, or 0. */
  @inline recordAt(position: u32): usize {
    return load<u64>(this.slot(position)) ? this.slot(position) + 8 : 0;
  }

  keyAt(position: u32): u64 {
    return load<u64>(this.slot(position)) - 1;
  }

  @inline private slot(position: u32): usize {
    return this.slots + position * this.stride;
  }

  @inline private search(key: u64): u32 {
    let position = hash(key) >> this.shift;
    while (true) {
      const held = load<u64>(this.slot(position));
      if (held === 0 || held === key + 1) return position;
      position = (position + 1) & (this.capacity - 1);
    }
  }

  /** `memory.copy` leaves WebAssembly, which costs more than a few words do. */
  @inline private copySlot(to: usize, from: usize): void {
    for (let offset: u32 = 0; offset < this.stride; offset += 8) store<u64>(to + offset, load<u64>(from + offset));
  }

  private grow(): void {
    const end = this.slot(this.capacity);
    let old = this.slots;
    this.capacity *= 2;
    this.shift--;
    this.slots = heap.alloc(this.capacity * this.stride);
    for (; old < end; old += this.stride) {
      if (load<u64>(old)) this.copySlot(this.slot(this.search(load<u64>(old) - 1)), old);
    }
  }
}
