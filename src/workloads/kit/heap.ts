import { InputError } from '../../support/errors.js';
import { hex } from '../../trace/batch.js';
import type { MemoryType } from '../../trace/regions.js';
import { Region, roundUp } from './region.js';
import { SlotTable } from './slot-table.js';

/** Contents are kept in chunks this small, so that scattered writes over gigabytes take little memory. */
const CHUNK = 256;
const FIRST_ADDRESS = 2 ** 24;
const REGION_ALIGNMENT = 2 ** 21;
const MOST_ADDRESSES = 2 ** 36;
const MOST_WRITTEN = 2 ** 31;
const WORD = 2 ** 32;

/** The regions of a workload and their bytes. Nothing here makes events. */
export class Heap {
  readonly regions: Region[] = [];
  /** The written chunks side by side, after one of zeros. Both are replaced as they grow. */
  bytes = new Uint8Array(64 * CHUNK);
  view = new DataView(this.bytes.buffer);
  /** The slot in `bytes` of each chunk of the address space, and the chunk in each slot. */
  private readonly slots = new SlotTable();
  private readonly chunks: number[] = [0];
  private end = FIRST_ADDRESS;

  addRegion(memory: MemoryType, name: string, size: number): Region {
    if (!Number.isSafeInteger(size) || size < 0) throw new InputError(`the region "${name}" cannot have ${size} bytes`);
    if (this.regions.some((region) => region.name === name)) throw new InputError(`two regions are named "${name}"`);
    const region = new Region(memory, name, this.end, roundUp(Math.max(size, 1), CHUNK));
    // The space between regions catches overruns.
    this.end = roundUp(region.base + region.size + 1, REGION_ALIGNMENT);
    if (this.end > MOST_ADDRESSES) throw new InputError("a workload's regions can have at most 64 GiB in all");
    this.regions.push(region);
    this.slots.reserve(this.end / CHUNK);
    return region;
  }

  regionAt(address: number): Region {
    for (const region of this.regions) {
      if (address >= region.base && address < region.base + region.size) return region;
    }
    throw new RangeError(`no region holds the address ${Number.isInteger(address) ? hex(address) : address}`);
  }

  /** Where in `bytes` an address can be read, up to the end of its chunk. */
  readable(address: number): number {
    const slot = this.slots.get(Math.floor(address / CHUNK));
    if (!(slot > 0)) this.regionAt(address);
    return slot * CHUNK + (address & (CHUNK - 1));
  }

  /** The same for writing. Call it before taking `bytes` or `view`. */
  writable(address: number): number {
    const slot = this.slots.get(Math.floor(address / CHUNK));
    return (slot > 0 ? slot : this.addChunk(address)) * CHUNK + (address & (CHUNK - 1));
  }

  /** Reads 8 bytes. Above 2^53 the number is rounded. */
  peek(address: number): number {
    if ((address & (CHUNK - 1)) > CHUNK - 8)
      return Buffer.from(this.read(address, 8)).reduceRight((n, b) => n * 256 + b, 0);
    const at = this.readable(address);
    const high = this.view.getUint32(at + 4, true);
    return high === 0 ? this.view.getUint32(at, true) : high * WORD + this.view.getUint32(at, true);
  }

  poke(address: number, value: number): void {
    if (!Number.isSafeInteger(value) || value < 0) {
      throw new RangeError(`a word holds a whole number from 0 to 2^53 - 1, not ${value}; use storeBig or write`);
    }
    if ((address & (CHUNK - 1)) > CHUNK - 8) {
      this.write(address, new Uint8Array(BigUint64Array.of(BigInt(value)).buffer));
      return;
    }
    const at = this.writable(address);
    this.view.setUint32(at, value, true);
    this.view.setUint32(at + 4, value / WORD, true);
  }

  read(address: number, size: number, into: Uint8Array = new Uint8Array(size)): Uint8Array {
    for (let done = 0; done < size; ) {
      const at = this.readable(address + done);
      const length = Math.min(size - done, CHUNK - (at & (CHUNK - 1)));
      copyBytes(into, done, this.bytes, at, length);
      done += length;
    }
    return into;
  }

  write(address: number, bytes: Uint8Array, start = 0, size: number = bytes.length - start): void {
    // Growing once saves copying a large image again at each doubling.
    if (size > this.bytes.length && this.bytes.length < MOST_WRITTEN) this.growTo(this.bytes.length + 2 * size);
    for (let done = 0; done < size; ) {
      const at = this.writable(address + done);
      const length = Math.min(size - done, CHUNK - (at & (CHUNK - 1)));
      copyBytes(this.bytes, at, bytes, start + done, length);
      done += length;
    }
  }

  /** Makes every byte zero again, at a cost that follows what was written. */
  clear(): void {
    this.bytes.fill(0, CHUNK, this.chunks.length * CHUNK);
    while (this.chunks.length > 1) this.slots.set(this.chunks.pop() as number, 0);
  }

  /** The written ranges outside DRAM as [address, size], ascending, none longer than `mostBytes`. */
  *durableRanges(mostBytes: number): Iterable<[number, number]> {
    const chunks = Int32Array.from(this.chunks).sort();
    for (let first = 1, next = 2; first < chunks.length; first = next++) {
      while (chunks[next] === chunks[next - 1] + 1 && (next - first) * CHUNK < mostBytes) next++;
      const address = chunks[first] * CHUNK;
      if (this.regionAt(address).memory !== 'dram') yield [address, (next - first) * CHUNK];
    }
  }

  private growTo(bytes: number): void {
    const old = this.bytes.subarray(0, this.chunks.length * CHUNK);
    this.bytes = new Uint8Array(Math.min(roundUp(bytes, CHUNK), MOST_WRITTEN));
    this.bytes.set(old);
    this.view = new DataView(this.bytes.buffer);
  }

  private addChunk(address: number): number {
    this.regionAt(address);
    if (this.chunks.length * CHUNK === this.bytes.length) {
      if (this.bytes.length >= MOST_WRITTEN)
        throw new InputError('a workload can write to at most 2 GiB of its regions');
      this.growTo(2 * this.bytes.length);
    }
    const chunk = Math.floor(address / CHUNK);
    this.slots.set(chunk, this.chunks.length);
    return this.chunks.push(chunk) - 1;
  }
}

/** Up to a line, a loop beats making a view. */
export function copyBytes(target: Uint8Array, to: number, source: Uint8Array, from: number, length: number): void {
  if (length === source.length) target.set(source, to);
  else if (length > 64) target.set(source.subarray(from, from + length), to);
  else for (let index = 0; index < length; index++) target[to + index] = source[from + index];
}
