import { Table } from './table';
import { touchNeeded } from './touch';

// Neighbouring keys share a record, since they tend to be counted together.
const SMALL_BITS: u64 = 5;
const LARGE_BITS: u64 = 3;
const SMALL_GROUP: u32 = 32;
const LARGE_GROUP: u32 = 8;
const BATCH: i32 = 64;
/** A byte that is below this before a batch cannot overflow in it. */
const LARGE_FROM: u32 = 256 - BATCH;

/**
 * A count for each of millions of keys. Small counts take a byte, and are brought up to date a batch at a time, so
 * that the host's misses overlap. A count that outgrows its byte is kept apart, and is always up to date.
 */
export class Counters {
  private readonly small: Table = new Table(SMALL_GROUP);
  private readonly large: Table = new Table(4 * LARGE_GROUP);
  private readonly batch: StaticArray<u64> = new StaticArray<u64>(BATCH);
  private batched: i32 = 0;

  /** `add` tells every count from `toldFrom` on. */
  constructor(private readonly toldFrom: u32) {}

  /** Returns the key's new count. Below `toldFrom`, it may return 0 instead. */
  add(key: u64): u32 {
    const group = this.toldFrom < 256 ? this.large.obtain(key >> LARGE_BITS) : this.large.find(key >> LARGE_BITS);
    const count = group ? load<u32>(largeCounter(group, key)) : 0;
    if (count || this.toldFrom < 256) {
      store<u32>(largeCounter(group, key), count + 1);
      return count + 1;
    }
    this.batch[this.batched++] = key;
    if (this.batched === BATCH) this.settle();
    return 0;
  }

  /** Visits each key that has a count, in no particular order. */
  forEach(visit: (key: u64, count: u32) => void): void {
    this.settle();
    for (let position: u32 = 0; position < this.small.capacity; position++) {
      if (this.small.recordAt(position)) visitGroup<u8>(this.small, position, SMALL_BITS, visit);
    }
    for (let position: u32 = 0; position < this.large.capacity; position++) {
      if (this.large.recordAt(position)) visitGroup<u32>(this.large, position, LARGE_BITS, visit);
    }
  }

  private settle(): void {
    const batch = this.batch;
    const batched = this.batched;
    this.batched = 0;
    for (let index = 0; index < batched; index++) this.small.willNeed(batch[index] >> SMALL_BITS);
    touchNeeded();
    let highest: u32 = 0;
    for (let index = 0; index < batched; index++) {
      const counter = this.smallCounter(batch[index]);
      const count = <u32>load<u8>(counter) + 1;
      store<u8>(counter, count);
      highest = max(highest, count);
    }
    for (let index = 0; index < batched && highest >= LARGE_FROM; index++) this.moveIfLarge(batch[index]);
  }

  private moveIfLarge(key: u64): void {
    const counter = this.smallCounter(key);
    if (<u32>load<u8>(counter) < LARGE_FROM) return;
    store<u32>(largeCounter(this.large.obtain(key >> LARGE_BITS), key), load<u8>(counter));
    store<u8>(counter, 0);
  }

  @inline private smallCounter(key: u64): usize {
    return this.small.obtain(key >> SMALL_BITS) + (<u32>key & (SMALL_GROUP - 1));
  }
}

// @inline
function largeCounter(group: usize, key: u64): usize {
  return group + 4 * (<u32>key & (LARGE_GROUP - 1));
}

function visitGroup<Count>(table: Table, position: u32, bits: u64, visit: (key: u64, count: u32) => void): void {
  const group = table.recordAt(position);
  const firstKey = table.keyAt(position) << bits;
  for (let member: u32 = 0; member < (<u32>1) << (<u32>bits); member++) {
    const count = <u32>load<Count>(group + member * sizeof<Count>());
    if (count) visit(firstKey + member, count);
  }
}
