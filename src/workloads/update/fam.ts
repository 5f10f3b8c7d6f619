import type { Thread } from '../kit/index.js';
import type { Updater } from './items.js';

const BITS = 31;
const MASK = 2 ** BITS - 1;
/** Shifts and masks, four blocks to a vector instruction. */
const INSTRUCTIONS_PER_BLOCK = 4;

/** A word that can be rolled back: 2 bits of version, 31 of the old value and 31 of the current one. */
interface Block {
  version: number;
  old: number;
  current: number;
}

function decode(bytes: Uint8Array): Block[] {
  const halves = new Uint32Array(bytes.buffer);
  return Array.from({ length: halves.length / 2 }, (_, index) => {
    const [low, high] = [halves[2 * index], halves[2 * index + 1]];
    return { version: high >>> 30, old: ((high << 1) | (low >>> BITS)) & MASK, current: low & MASK };
  });
}

function encode(blocks: Block[]): Uint8Array {
  const halves = blocks.flatMap(({ version, old, current }) => [
    (old << BITS) | current,
    (version << 30) | (old >>> 1),
  ]);
  return new Uint8Array(Uint32Array.from(halves).buffer);
}

/** Failure-atomic memory. Each 4 bytes of the value go to a block, and their top bits to further blocks. */
export class FamUpdater implements Updater {
  readonly itemBytes: number;
  private readonly words: number;

  constructor(private readonly size: number) {
    this.words = Math.ceil(size / 4);
    this.itemBytes = 8 * (this.words + Math.ceil(this.words / BITS));
  }

  update(t: Thread, item: number, value: Uint8Array): void {
    const parts = this.split(value);
    const blocks = this.load(t, item, 0).map(({ version, current }, index) => ({
      version: (version + 1) % 4,
      old: current,
      current: parts[index],
    }));
    this.store(t, item, blocks);
  }

  read(t: Thread, item: number, dep: number): Uint8Array {
    const parts = this.load(t, item, dep).map(({ current }) => current);
    const topBit = (word: number): number => (parts[this.words + Math.floor(word / BITS)] >>> (word % BITS)) & 1;
    const words = Uint32Array.from({ length: this.words }, (_, word) => parts[word] | (topBit(word) << BITS));
    return new Uint8Array(words.buffer, 0, this.size);
  }

  /** Where an item's blocks have two versions, those that are ahead go back. */
  recover(t: Thread, items: Iterable<number>): void {
    for (const item of items) {
      const blocks = this.load(t, item, 0);
      if (blocks.every(({ version }) => version === blocks[0].version)) continue;
      const versions = new Set(blocks.map(({ version }) => version));
      const back = (block: Block): Block => ({ ...block, version: (block.version + 3) % 4, current: block.old });
      this.store(
        t,
        item,
        blocks.map((block) => (versions.has(back(block).version) ? back(block) : block)),
      );
    }
  }

  private split(value: Uint8Array): Uint32Array {
    const parts = new Uint32Array(this.itemBytes / 8);
    new Uint8Array(parts.buffer).set(value);
    for (let word = 0; word < this.words; word++) {
      parts[this.words + Math.floor(word / BITS)] |= (parts[word] >>> BITS) << (word % BITS);
      parts[word] &= MASK;
    }
    return parts;
  }

  private load(t: Thread, item: number, dep: number): Block[] {
    const blocks = decode(t.read(item, this.itemBytes, dep));
    t.compute(INSTRUCTIONS_PER_BLOCK * blocks.length);
    return blocks;
  }

  private store(t: Thread, item: number, blocks: Block[]): void {
    t.write(item, encode(blocks));
    t.persist(item, this.itemBytes);
  }
}
