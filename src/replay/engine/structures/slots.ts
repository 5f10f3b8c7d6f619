import { hash } from './hash';

/** What comes before each record. */
@unmanaged
class Head {
  key: u64 = 0;
  /** The next slot of the same bucket. */
  next: usize = 0;
  /** The address of the word that points to this slot, or 0 while it is unused. */
  pointedToFrom: usize = 0;
}

/** With this many, few searches meet another key, and the host predicts their branches. */
const BUCKETS_PER_SLOT: u32 = 8;

/** A fixed number of records that are found by key or by place, as in a small buffer that always makes room. */
export class Slots {
  private readonly buckets: usize;
  private readonly shift: u32;
  private readonly first: usize;
  private readonly stride: u32;

  constructor(count: u32, recordBytes: usize) {
    const bits = 32 - clz(max<u32>(count, 1) * BUCKETS_PER_SLOT - 1);
    const stride = <u32>offsetof<Head>() + <u32>recordBytes;
    this.shift = 32 - bits;
    this.buckets = heap.alloc(4 << bits);
    this.stride = stride;
    this.first = heap.alloc(count * stride);
  }

  /** The key's record, or 0. */
  @inline find(key: u64): usize {
    let slot = load<usize>(this.bucketOf(key));
    while (slot) {
      if (changetype<Head>(slot).key === key) return slot + offsetof<Head>();
      slot = changetype<Head>(slot).next;
    }
    return 0;
  }

  @inline recordAt(place: u32): usize {
    return this.first + place * this.stride + offsetof<Head>();
  }

  @inline keyOf(record: usize): u64 {
    return changetype<Head>(record - offsetof<Head>()).key;
  }

  /** Gives a record, with its contents as they are, to a key that has none. */
  assign(record: usize, key: u64): void {
    const slot = record - offsetof<Head>();
    const head = changetype<Head>(slot);
    if (head.pointedToFrom) link(head.pointedToFrom, head.next);
    const bucket = this.bucketOf(key);
    head.key = key;
    link(slot + offsetof<Head>('next'), load<usize>(bucket));
    link(bucket, slot);
  }

  @inline private bucketOf(key: u64): usize {
    return this.buckets + 4 * (hash(key) >> this.shift);
  }
}

// @inline
function link(from: usize, slot: usize): void {
  store<usize>(from, slot);
  if (slot) changetype<Head>(slot).pointedToFrom = from;
}
