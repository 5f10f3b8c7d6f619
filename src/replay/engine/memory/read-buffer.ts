import { later } from '../structures/later';
import { Slots } from '../structures/slots';
import { DeviceSettings } from './device-settings';
import { Media } from './media';

@unmanaged
class HeldBlock {
  readyAt: f64 = 0;
  /** The lines that have been written since. */
  stale: u64 = 0;
}

/** The blocks that a DIMM read last. The oldest makes room. Lines are numbered within the DIMM. */
export class ReadBuffer {
  private readonly held: Slots;
  private oldest: i32 = 0;

  constructor(
    private readonly settings: DeviceSettings,
    private readonly media: Media,
  ) {
    this.held = new Slots(settings.readBlocks, offsetof<HeldBlock>());
  }

  /** Returns when the line is in the buffer. */
  read(line: u64, time: f64): f64 {
    const settings = this.settings;
    if (!settings.readBlocks) return this.media.read(line, time);
    const block = line >> settings.blockShift;
    const record = this.held.find(block);
    if (record && !(changetype<HeldBlock>(record).stale & this.bit(line))) {
      return later(time, changetype<HeldBlock>(record).readyAt);
    }
    const previous = this.held.find(block - 1);
    const follows = previous !== 0 && changetype<HeldBlock>(previous).readyAt > time;
    const readyAt = later(time, this.media.read(line, time) - (follows ? settings.followingNs : 0));
    const entry = changetype<HeldBlock>(record ? record : this.admit(block));
    entry.readyAt = readyAt;
    entry.stale = 0;
    return readyAt;
  }

  @inline invalidate(line: u64): void {
    const record = this.held.find(line >> this.settings.blockShift);
    if (record) changetype<HeldBlock>(record).stale |= this.bit(line);
  }

  @inline private bit(line: u64): u64 {
    return (<u64>1) << (line & (this.settings.linesPerBlock - 1));
  }

  @inline private admit(block: u64): usize {
    const record = this.held.recordAt(this.oldest);
    this.held.assign(record, block);
    this.oldest = select<i32>(0, this.oldest + 1, this.oldest + 1 === this.settings.readBlocks);
    return record;
  }
}
