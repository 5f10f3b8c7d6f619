import { InputError } from '../../support/errors.js';
import { LINE, type Region, roundUp } from './region.js';
import type { Thread } from './thread.js';

/** A persistent allocator of equal blocks. A byte for each says whether it is in use. */
export class BlockPool {
  private readonly marks: number;
  private readonly first: number;
  /** Only a hint, so recovery does not need it. */
  private next = 0;

  static bytesFor(blocks: number, blockBytes: number): number {
    return roundUp(blocks, LINE) + roundUp(blocks * blockBytes, LINE);
  }

  constructor(
    region: Region,
    readonly blocks: number,
    readonly blockBytes: number,
  ) {
    this.marks = region.alloc(blocks);
    this.first = region.alloc(blocks * blockBytes);
  }

  /** Flushes the mark but does not fence: the fence that makes the block's contents durable covers it. */
  alloc(t: Thread): number {
    for (let tried = 0; tried < this.blocks; tried++) {
      const index = this.next;
      this.next = (index + 1) % this.blocks;
      if (t.loadNarrow(this.marks + index, 1)) continue;
      this.mark(t, index, 1);
      return this.first + index * this.blockBytes;
    }
    throw new InputError(`all ${this.blocks} blocks of a pool are in use`);
  }

  /** Call it once nothing durable points to the block. */
  free(t: Thread, block: number): void {
    this.next = this.indexOf(block);
    this.mark(t, this.next, 0);
  }

  inUse(t: Thread, block: number): boolean {
    return t.loadNarrow(this.marks + this.indexOf(block), 1) !== 0;
  }

  /** For recovery: frees the blocks that a crash left marked but out of reach. */
  sweep(t: Thread, reachable: ReadonlySet<number>): void {
    const leaked = [...t.read(this.marks, this.blocks).entries()].filter(
      ([index, used]) => used && !reachable.has(this.first + index * this.blockBytes),
    );
    for (const [index] of leaked) this.mark(t, index, 0);
    if (leaked.length > 0) t.fence();
  }

  private indexOf(block: number): number {
    const index = (block - this.first) / this.blockBytes;
    if (Number.isInteger(index) && index >= 0 && index < this.blocks) return index;
    throw new RangeError(`0x${block.toString(16)} is not a block of this pool`);
  }

  private mark(t: Thread, index: number, used: number): void {
    t.storeNarrow(this.marks + index, 1, used);
    t.flush(this.marks + index);
  }
}
