import { Space } from '../../codes';
import { count } from '../settings';

/** DRAM, but under a placement, where each event that is in DRAM says so itself. */
const OUTSIDE: Space = count('run.outsideSpace');

/** Which `Space` each address is in: `spaces[i]` holds from `starts[i]` up to the next start. */
export class AddressMap {
  private readonly starts: u64[] = [0];
  private readonly spaces: i32[] = [count('run.unmappedSpace')];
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
    const starts = this.starts;
    const spaces = this.spaces;
    // From the first region on, what no region covers is DRAM.
    if (!this.mapped) spaces[0] = OUTSIDE;
    this.mapped = true;
    const end = last === u64.MAX_VALUE ? starts.length : this.split(last + 1);
    const before = starts.length;
    const from = this.split(first);
    const to = end + starts.length - before;
    spaces[from] = space;
    starts.copyWithin(from + 1, to);
    spaces.copyWithin(from + 1, to);
    starts.length -= to - from - 1;
    spaces.length = starts.length;
    this.lookUp(first);
  }

  unmap(first: u64, last: u64): void {
    if (this.mapped) this.assign(first, last, OUTSIDE);
  }

  /** Makes a stretch start at `address`, and returns its place. */
  private split(address: u64): i32 {
    const place = this.placeOf(address);
    if (this.starts[place] === address) return place;
    this.starts.push(0);
    this.spaces.push(0);
    this.starts.copyWithin(place + 1, place);
    this.spaces.copyWithin(place + 1, place);
    this.starts[place + 1] = address;
    return place + 1;
  }

  private placeOf(address: u64): i32 {
    let low = 0;
    for (let high = this.starts.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= address) low = middle;
      else high = middle;
    }
    return low;
  }

  private lookUp(address: u64): void {
    const place = this.placeOf(address);
    this.first = this.starts[place];
    this.extent = (place + 1 < this.starts.length ? this.starts[place + 1] : 0) - 1 - this.first;
    this.space = this.spaces[place];
  }
}
