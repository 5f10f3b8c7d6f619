import { countUpTo } from '../../support/columns.js';

const BLOCK_OBJECTS = 512;

/** Neighbouring objects, by ascending address. */
class Block {
  length = 0;
  readonly starts = new Float64Array(BLOCK_OBJECTS);
  readonly ends = new Float64Array(BLOCK_OBJECTS);
  readonly sites = new Uint32Array(BLOCK_OBJECTS);

  /** Moves the objects from `from` on, so that they begin at `to`. */
  shift(from: number, to: number): void {
    if (from < this.length) {
      this.starts.copyWithin(to, from, this.length);
      this.ends.copyWithin(to, from, this.length);
      this.sites.copyWithin(to, from, this.length);
    }
    this.length += to - from;
  }

  /** Gives up the objects from `from` on. */
  split(from: number): Block {
    const upper = new Block();
    upper.starts.set(this.starts.subarray(from));
    upper.ends.set(this.ends.subarray(from));
    upper.sites.set(this.sites.subarray(from));
    upper.length = this.length - from;
    this.length = from;
    return upper;
  }
}

/** The live objects by address, at 20 to 40 bytes each. They lie in short sorted blocks, so a change moves few. */
export class ObjectIndex {
  /** The object that `find` found. */
  start = 0;
  end = 0;
  site = 0;
  /** Only a lone block is ever empty. */
  private readonly blocks = [new Block()];
  /** For each block but the first, the start of its first object. */
  private readonly bounds = [-1];
  private block = 0;
  private slot = 0;

  /** `onRemoved` hears of every byte that goes, whether it is given back or replaced. */
  constructor(private readonly onRemoved?: (site: number, bytes: number) => void) {}

  /** The new object replaces whatever it overlaps. */
  add(start: number, end: number, site: number): void {
    if (end <= start) return;
    this.remove(start, end);
    this.insert(start, end, site);
  }

  /** What is left of an object on either side stays, as an object of the same site. */
  remove(from: number, to: number): void {
    while (this.find(from, to)) {
      const { start, end, site, slot } = this;
      const block = this.blocks[this.block];
      this.onRemoved?.(site, Math.min(end, to) - Math.max(start, from));
      if (start < from) block.ends[slot] = from;
      else this.deleteFound();
      if (end > to) this.insert(to, end, site);
      this.start = this.end = 0;
      if (end >= to) return;
    }
  }

  /** Looks for the lowest object that reaches into [from, to). */
  find(from: number, to: number = from + 1): boolean {
    if (from >= to) return false;
    if (from >= this.start && from < this.end) return true;
    let index = countUpTo(this.bounds, from) - 1;
    let block = this.blocks[index];
    let slot = countUpTo(block.ends, from, block.length);
    if (slot === block.length) {
      if (++index === this.blocks.length) return false;
      block = this.blocks[index];
      slot = 0;
    }
    if (block.starts[slot] >= to) return false;
    this.block = index;
    this.slot = slot;
    this.start = block.starts[slot];
    this.end = block.ends[slot];
    this.site = block.sites[slot];
    return true;
  }

  /** Narrows a stretch around `address` to the object that is there, or else to the gap. Gives its site, or 0. */
  narrow(stretch: { start: number; end: number }, address: number): number {
    const { blocks, bounds } = this;
    const index = countUpTo(bounds, address) - 1;
    const { starts, ends, sites, length } = blocks[index];
    const next = countUpTo(starts, address, length);
    const isInside = next > 0 && address < ends[next - 1];
    if (next > 0) stretch.start = Math.max(stretch.start, isInside ? starts[next - 1] : ends[next - 1]);
    if (isInside) stretch.end = Math.min(stretch.end, ends[next - 1]);
    else if (next < length) stretch.end = Math.min(stretch.end, starts[next]);
    else if (index + 1 < bounds.length) stretch.end = Math.min(stretch.end, bounds[index + 1]);
    return isInside ? sites[next - 1] : 0;
  }

  private deleteFound(): void {
    const { blocks, bounds, block: index, slot } = this;
    const block = blocks[index];
    block.shift(slot + 1, slot);
    if (block.length === 0 && blocks.length > 1) {
      blocks.splice(index, 1);
      bounds.splice(Math.max(1, index), 1);
    } else if (index > 0) bounds[index] = block.starts[0];
  }

  private insert(start: number, end: number, site: number): void {
    const index = countUpTo(this.bounds, start) - 1;
    let block = this.blocks[index];
    let slot = countUpTo(block.starts, start, block.length);
    if (block.length === BLOCK_OBJECTS) {
      // A heap mostly grows at its end, and splitting there leaves the blocks full.
      const kept = slot === BLOCK_OBJECTS && index === this.blocks.length - 1 ? slot : BLOCK_OBJECTS / 2;
      const upper = block.split(kept);
      this.blocks.splice(index + 1, 0, upper);
      this.bounds.splice(index + 1, 0, upper.length > 0 ? upper.starts[0] : start);
      if (slot > kept || upper.length === 0) {
        block = upper;
        slot -= kept;
      }
    }
    block.shift(slot, slot + 1);
    block.starts[slot] = start;
    block.ends[slot] = end;
    block.sites[slot] = site;
    this.start = this.end = 0;
  }
}
