import { InputError } from '../../support/errors.js';
import type { MemoryType } from '../../trace/regions.js';

/** Bytes of a cache line. */
export const LINE = 64;

export function roundUp(bytes: number, multiple: number): number {
  return Math.ceil(bytes / multiple) * multiple;
}

/** A range of addresses. It starts as zeros, and takes memory only where it is written. */
export class Region {
  private used = 0;
  private readonly freed = new Map<number, number[]>();

  constructor(
    readonly memory: MemoryType,
    readonly name: string,
    readonly base: number,
    readonly size: number,
  ) {}

  /** Hands out addresses, with no events and no record in the heap. `BlockPool` is the allocator that persists. */
  alloc(bytes: number, alignment: number = LINE): number {
    const reusable = this.freed.get(bytes);
    if (reusable?.length && reusable[reusable.length - 1] % alignment === 0) return reusable.pop() as number;
    const address = roundUp(this.base + this.used, alignment);
    if (!(address + bytes <= this.base + this.size)) {
      throw new InputError(`the region "${this.name}" of ${this.size} bytes has no room for ${bytes} more`);
    }
    this.used = address + bytes - this.base;
    return address;
  }

  /** The block keeps its contents, and goes to a later `alloc` of the same size. */
  free(address: number, bytes: number): void {
    if (!this.freed.get(bytes)?.push(address)) this.freed.set(bytes, [address]);
  }
}
