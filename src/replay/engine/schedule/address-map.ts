import { Space } from '../../codes';
import { count } from '../settings';

/** DRAM, but under a placement, where each event that is in DRAM says so itself. */
const OUTSIDE: Space = count('run.outsideSpace');

const BLOCK_STRETCHES = 256;

/** Neighbouring stretches of addresses: `spaces[i]` holds from `starts[i]` up to the next start. */
class Block {
  constructor(
    readonly starts: u64[],
    readonly spaces: i32[],
  ) {}

  /** The last stretch that starts at or before an address. */
  placeOf(address: u64): i32 {
    let low = 0;
    for (let high = this.starts.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= address) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Removes the stretches from the one at `place` on that start at or before `last`. */
  removeUpTo(place: i32, last: u64): void {
    const end = this.placeOf(last) + 1;
    removeFrom(this.starts, place, end);
    removeFrom(this.spaces, place, end);
  }
}

function insertInto<T>(list: T[], place: i32, item: T): void {
  list.push(item);
  list.copyWithin(place + 1, place);
  list[place] = item;
}

function removeFrom<T>(list: T[], from: i32, to: i32): void {
  list.copyWithin(from, to);
  list.length -= to - from;
}

/** Which `Space` each address is in. Its stretches lie in short blocks, so that a new region moves few of them. */
export class AddressMap {
  private readonly blocks: Block[] = [new Block([0], [count('run.unmappedSpace')])];
  private mapped: bool = false;
  /** The stretch that was looked up last: its first address, the offset of its last, and its space. */
  first: u64 = 0;
  extent: u64 = u64.MAX_VALUE;
  space: Space = count('run.unmappedSpace');

  @inline spaceOf(address: u64): Space {
    if (address - this.first > this.extent) this.lookUp(address);
    return this.space;
  }

  assign(first: u64, last: u64, space: Space): void {
    const blocks = this.blocks;
    // From the first region on, what no region covers is DRAM.
    if (!this.mapped) blocks[0].spaces[0] = OUTSIDE;
    this.mapped = true;
    if (last !== u64.MAX_VALUE) this.split(last + 1);
    this.split(first);
    const index = this.blockOf(first);
    const place = blocks[index].placeOf(first);
    blocks[index].spaces[place] = space;
    blocks[index].removeUpTo(place + 1, last);
    while (index + 1 < blocks.length && blocks[index + 1].starts[0] <= last) {
      blocks[index + 1].removeUpTo(0, last);
      if (blocks[index + 1].starts.length === 0) removeFrom(blocks, index + 1, index + 2);
    }
    this.lookUp(first);
  }

  unmap(first: u64, last: u64): void {
    if (this.mapped) this.assign(first, last, OUTSIDE);
  }

  /** Makes a stretch start at `address`. */
  private split(address: u64): void {
    const index = this.blockOf(address);
    const block = this.blocks[index];
    const place = block.placeOf(address);
    if (block.starts[place] === address) return;
    insertInto(block.starts, place + 1, address);
    insertInto(block.spaces, place + 1, block.spaces[place]);
    if (block.starts.length < BLOCK_STRETCHES) return;
    const half = BLOCK_STRETCHES / 2;
    insertInto(this.blocks, index + 1, new Block(block.starts.splice(half), block.spaces.splice(half)));
  }

  private blockOf(address: u64): i32 {
    let low = 0;
    for (let high = this.blocks.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.blocks[middle].starts[0] <= address) low = middle;
      else high = middle;
    }
    return low;
  }

  private lookUp(address: u64): void {
    const index = this.blockOf(address);
    const block = this.blocks[index];
    const place = block.placeOf(address);
    // Past the last stretch, the end wraps round to 0.
    let end: u64 = 0;
    if (place + 1 < block.starts.length) end = block.starts[place + 1];
    else if (index + 1 < this.blocks.length) end = this.blocks[index + 1].starts[0];
    this.first = block.starts[place];
    this.extent = end - 1 - this.first;
    this.space = block.spaces[place];
  }
}
