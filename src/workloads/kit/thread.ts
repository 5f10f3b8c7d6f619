import { Kind } from '../../trace/kinds.js';
import { Emitter, FLUSH_KINDS } from './emitter.js';
import { LINE } from './region.js';

const WORD = 2 ** 32;
const scratch = new Uint8Array(LINE);
const scratchView = new DataView(scratch.buffer);

/** How many of `size` bytes at `address` lie in its line. */
function withinLine(address: number, size: number): number {
  return Math.min(size, LINE - (address & (LINE - 1)));
}

/** Without this, a loop over a mistaken range would silently do nothing. */
function endOf(address: number, size: number): number {
  if (!Number.isSafeInteger(address)) throw new RangeError(`${address} is not an address`);
  if (!Number.isSafeInteger(size) || size < 0) throw new RangeError(`${size} is not a size`);
  return address + size;
}

/**
 * A simulated thread. Words are 8 bytes, little-endian, and hold whole numbers below 2^53.
 * `dep` says that the address came from the thread's n-th latest load, so the access cannot start before that ends.
 * An access to a range makes one event for each line.
 */
export class Thread extends Emitter {
  load(address: number, dep = 0): number {
    const value = this.heap.peek(address);
    this.emit(Kind.Load, address, 8, dep);
    return value;
  }

  /** Loads through the pointer that was just loaded. */
  follow(address: number): number {
    return this.load(address, 1);
  }

  store(address: number, value: number, dep = 0): void {
    this.storeWord(Kind.Store, address, value, dep);
  }

  ntstore(address: number, value: number, dep = 0): void {
    this.storeWord(Kind.NtStore, address, value, dep);
  }

  /** Loads an unsigned number of 1 to 4 bytes. */
  loadNarrow(address: number, size: 1 | 2 | 3 | 4, dep = 0): number {
    scratchView.setUint32(0, 0);
    this.heap.read(address, size, scratch);
    this.emit(Kind.Load, address, size, dep);
    return scratchView.getUint32(0, true);
  }

  storeNarrow(address: number, size: 1 | 2 | 3 | 4, value: number, dep = 0): void {
    if (value >>> 0 !== value || value >= 256 ** size) throw new RangeError(`${value} does not fit in ${size} bytes`);
    scratchView.setUint32(0, value, true);
    this.storeBytes(Kind.Store, address, scratch, 0, size, dep);
  }

  /** Loads all 64 bits of a word. */
  loadBig(address: number, dep = 0): bigint {
    this.heap.read(address, 8, scratch);
    this.emit(Kind.Load, address, 8, dep);
    return scratchView.getBigUint64(0, true);
  }

  storeBig(address: number, value: bigint, dep = 0): void {
    scratchView.setBigUint64(0, value, true);
    this.storeBytes(Kind.Store, address, scratch, 0, 8, dep);
  }

  read(address: number, size: number, dep = 0, into?: Uint8Array): Uint8Array {
    this.touch(address, size, dep);
    return this.heap.read(address, size, into);
  }

  /** The loads of `read`, for code that does not need the bytes. */
  touch(address: number, size: number, dep = 0): void {
    for (let at = address, end = endOf(address, size), loads = 0; at < end; at += withinLine(at, end - at)) {
      this.heap.readable(at);
      // Each line depends on the same earlier load, not on the line before it.
      this.emit(Kind.Load, at, withinLine(at, end - at), dep && Math.min(255, dep + loads++));
    }
  }

  write(address: number, bytes: Uint8Array, dep = 0): void {
    this.storeRange(Kind.Store, address, bytes, dep);
  }

  ntwrite(address: number, bytes: Uint8Array, dep = 0): void {
    this.storeRange(Kind.NtStore, address, bytes, dep);
  }

  /** The ranges must not overlap. */
  copy(target: number, source: number, size: number): void {
    this.copyRange(Kind.Store, target, source, size);
  }

  ntcopy(target: number, source: number, size: number): void {
    this.copyRange(Kind.NtStore, target, source, size);
  }

  fill(address: number, size: number, byte = 0): void {
    scratch.fill(byte);
    for (let at = address, end = endOf(address, size); at < end; at += withinLine(at, end - at)) {
      this.storeBytes(Kind.Store, at, scratch, 0, withinLine(at, end - at), 0);
    }
  }

  prefetch(address: number, dep = 0): void {
    this.emit(Kind.Prefetch, address, 1, dep);
  }

  /** Flushes each line of the range with the run's flush instruction. */
  flush(address: number, size = 1): void {
    const kind = FLUSH_KINDS[this.world.flush];
    for (let at = address, end = endOf(address, size); at < end; at += withinLine(at, end - at)) {
      this.heap.readable(at);
      this.emit(kind, at - (at & (LINE - 1)), LINE);
    }
  }

  fence(): void {
    this.emit(Kind.Sfence, 0, 0);
  }

  mfence(): void {
    this.emit(Kind.Mfence, 0, 0);
  }

  /** A flush and a fence. */
  persist(address: number, size = 1): void {
    this.flush(address, size);
    this.fence();
  }

  msync(address: number, size: number): void {
    this.emit(Kind.Msync, address, endOf(address, size) - address);
  }

  /** Starts a new strand, for machines with strand persistency. */
  strand(): void {
    this.emit(Kind.Strand, 0, 0);
  }

  /** Declares that later stores to the range need not persist, as to a lock in PM. A crash can still leave them. */
  volatile(address: number, size = 8): void {
    this.declareRange(Kind.Volatile, address, size);
  }

  /** Takes `volatile` back. */
  persistent(address: number, size = 8): void {
    this.declareRange(Kind.Persistent, address, size);
  }

  /** Declares that the stores to the range so far need not persist, as when a transaction aborts. */
  discard(address: number, size: number): void {
    this.declareRange(Kind.Clean, address, size);
  }

  /** Compare and swap; says whether it swapped. As on x86, one that fails writes the old value back. */
  cas(address: number, expected: number, value: number): boolean {
    const found = this.heap.peek(address);
    this.storeWord(Kind.Rmw, address, found === expected ? value : found, 0);
    return found === expected;
  }

  /** Returns the old value. */
  fetchAdd(address: number, amount: number): number {
    return this.exchange(address, this.heap.peek(address) + amount);
  }

  exchange(address: number, value: number): number {
    const found = this.heap.peek(address);
    this.storeWord(Kind.Rmw, address, value, 0);
    return found;
  }

  /** Reads a word with no event. */
  peek(address: number): number {
    return this.heap.peek(address);
  }

  private declareRange(kind: Kind, address: number, size: number): void {
    if (endOf(address, size) === address) return;
    const { base, size: regionSize, name } = this.heap.regionAt(address);
    if (address + size > base + regionSize) throw new RangeError(`the range goes past the end of the region "${name}"`);
    this.world.declared?.push([kind, address, size]);
    this.emit(kind, address, size);
  }

  private storeWord(kind: Kind, address: number, value: number, dep: number): void {
    this.heap.poke(address, value);
    const row = this.emit(kind, address, 8, dep);
    if (!this.tape) return;
    this.tape.batch.value[2 * row] = value;
    this.tape.batch.value[2 * row + 1] = value / WORD;
  }

  private storeBytes(kind: Kind, address: number, bytes: Uint8Array, start: number, size: number, dep: number): void {
    this.heap.write(address, bytes, start, size);
    this.emit(kind, address, size, dep);
    this.tape?.setBytes(bytes, start, size);
  }

  private storeRange(kind: Kind, address: number, bytes: Uint8Array, dep: number): void {
    for (let done = 0, size = 0; address + done < endOf(address, bytes.length); done += size) {
      size = withinLine(address + done, bytes.length - done);
      this.storeBytes(kind, address + done, bytes, done, size, dep);
    }
  }

  private copyRange(kind: Kind, target: number, source: number, total: number): void {
    for (let done = 0, size = 0; target + done < endOf(target, total); done += size) {
      size = withinLine(target + done, total - done);
      this.heap.read(source + done, size, scratch);
      this.emit(Kind.Load, source + done, size);
      this.storeBytes(kind, target + done, scratch, 0, size, 0);
    }
  }
}
