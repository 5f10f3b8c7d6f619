import type { Thread } from '../kit/index.js';
import type { Updater } from './items.js';

const BITS = 31;
const MASK = 2 ** BITS - 1;
/** Shifts and masks, four blocks to a vector instruction. */
const INSTRUCTIONS_PER_BLOCK = 4;

/** A copy of an item's blocks. Each is a word with 2 bits of version, 31 of the old value and 31 of the current one. */
class Blocks {
  readonly bytes: Uint8Array;
  private readonly halves: Uint32Array;

  constructor(readonly count: number) {
    this.halves = new Uint32Array(2 * count);
    this.bytes = new Uint8Array(this.halves.buffer);
  }

  version(block: number): number {
    return this.halves[2 * block + 1] >>> 30;
  }

  old(block: number): number {
    return ((this.halves[2 * block + 1] << 1) | (this.halves[2 * block] >>> BITS)) & MASK;
  }

  current(block: number): number {
    return this.halves[2 * block] & MASK;
  }

  /** The version wraps round. */
  set(block: number, version: number, old: number, current: number): void {
    this.halves[2 * block] = (old << BITS) | current;
    this.halves[2 * block + 1] = (version << 30) | (old >>> 1);
  }
}

/** Failure-atomic memory. Each 4 bytes of the value go to a block, and their top bits to further blocks. */
export class FamUpdater implements Updater {
  readonly itemBytes: number;
  private readonly words: number;
  private readonly blocks: Blocks;
  /** The value in 31-bit parts, and the same memory as bytes. */
  private readonly parts: Uint32Array;
  private readonly partBytes: Uint8Array;

  constructor(private readonly size: number) {
    this.words = Math.ceil(size / 4);
    this.blocks = new Blocks(this.words + Math.ceil(this.words / BITS));
    this.itemBytes = this.blocks.bytes.length;
    this.parts = new Uint32Array(this.blocks.count);
    this.partBytes = new Uint8Array(this.parts.buffer);
  }

  update(t: Thread, item: number, value: Uint8Array): void {
    const { parts, words } = this;
    this.partBytes.fill(0).set(value);
    for (let word = 0; word < words; word++) {
      parts[words + Math.floor(word / BITS)] |= (parts[word] >>> BITS) << (word % BITS);
      parts[word] &= MASK;
    }
    const blocks = this.load(t, item, 0);
    for (let block = 0; block < blocks.count; block++) {
      blocks.set(block, blocks.version(block) + 1, blocks.current(block), parts[block]);
    }
    this.store(t, item);
  }

  read(t: Thread, item: number, dep: number): Uint8Array {
    const blocks = this.load(t, item, dep);
    for (let word = 0; word < this.words; word++) {
      const topBit = blocks.current(this.words + Math.floor(word / BITS)) >>> (word % BITS);
      this.parts[word] = blocks.current(word) | (topBit << BITS);
    }
    return this.partBytes.slice(0, this.size);
  }

  /** Where an item's blocks have two versions, those that are ahead go back. */
  recover(t: Thread, items: Iterable<number>): void {
    for (const item of items) {
      const blocks = this.load(t, item, 0);
      const first = blocks.version(0);
      let other = first;
      for (let block = 1; block < blocks.count && other === first; block++) other = blocks.version(block);
      if (other === first) continue;
      const ahead = other === (first + 1) % 4 ? other : first;
      for (let block = 0; block < blocks.count; block++) {
        if (blocks.version(block) === ahead) blocks.set(block, ahead - 1, blocks.old(block), blocks.old(block));
      }
      this.store(t, item);
    }
  }

  private load(t: Thread, item: number, dep: number): Blocks {
    t.read(item, this.itemBytes, dep, this.blocks.bytes);
    t.compute(INSTRUCTIONS_PER_BLOCK * this.blocks.count);
    return this.blocks;
  }

  private store(t: Thread, item: number): void {
    t.write(item, this.blocks.bytes);
    t.persist(item, this.itemBytes);
  }
}
