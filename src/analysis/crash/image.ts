import { InputError } from '../../support/errors.js';
import { hex } from '../../trace/batch.js';
import { extentOf } from '../durability/places.js';
import { PAGE_BYTES } from './first-contents.js';
import type { SparseMemory } from './memory.js';
import type { Pool, PoolPart, Pools } from './pools.js';

export type { Pool };

export interface PoolPage {
  offset: number;
  /** Not to be changed. */
  bytes: Uint8Array;
}

/** What PM holds after a crash. It is a view that the search reuses, so copy what you keep. */
export class CrashImage {
  constructor(
    readonly layout: Pools,
    readonly memory: SparseMemory,
  ) {}

  get pools(): Pool[] {
    return [...this.layout.all];
  }

  /** The bytes at an address of the trace, in the latest region that held it. */
  read(address: number | bigint, size: number): Uint8Array {
    const { places, mappings } = this.layout;
    const start = BigInt(address);
    const mapping = mappings.latestAt(start);
    if (!mapping) throw new InputError(`${hex(start)} is not in PM`);
    const bytes = new Uint8Array(size);
    let done = 0;
    for (const [first, end] of places.rangesOf(extentOf(mapping, start, start + BigInt(size)))) {
      this.memory.copyTo(first, bytes.subarray(done, done + end - first));
      done += end - first;
    }
    return bytes;
  }

  /** The 8 bytes at an address, as a little-endian number. */
  word(address: number | bigint): bigint {
    return new DataView(this.read(address, 8).buffer).getBigUint64(0, true);
  }

  /** The parts of a pool that may hold anything but zeros, ascending. */
  pages(pool: Pool): PoolPage[] {
    return Array.from(this.filledParts(pool), ({ offset, place, size }) => {
      const from = place % PAGE_BYTES;
      return { offset, bytes: this.memory.page(place).subarray(from, from + size) };
    });
  }

  /** The same without their bytes. */
  filledParts(pool: Pool): Iterable<PoolPart> {
    return this.filledPartsByPool()(pool);
  }

  /** The same for many pools, at the cost of one. It holds until the image changes. */
  filledPartsByPool(): (pool: Pool) => Iterable<PoolPart> {
    const pages = this.memory.touchedPages();
    for (const page of this.memory.base.pages()) pages.add(page);
    return this.layout.partsOnPages(pages);
  }

  /** An image that stays as it is while the search goes on. */
  copy(): CrashImage {
    return new CrashImage(this.layout, this.memory.copy());
  }
}
