import { chance, randomBelow } from '../structures/hash';
import { Table } from '../structures/table';
import { DeviceSettings } from './device-settings';
import { Media, Traffic } from './media';

@unmanaged
class OpenBlock {
  lines: u64 = 0;
  /** The buffer's count of lines when the block last got one. */
  touchedAt: f64 = 0;
  place: i32 = 0;
}

/** A DIMM's write-combining buffer. A full block goes to the media at once; a partial one waits to be evicted. */
export class WriteBuffer {
  private readonly open: Table = new Table(24);
  private readonly blocks: StaticArray<u64>;
  private received: f64 = 0;
  private lastWriter: i32 = 0;

  constructor(
    private readonly settings: DeviceSettings,
    private readonly traffic: Traffic,
    private readonly media: Media,
  ) {
    this.blocks = new StaticArray<u64>(settings.writeBlocks);
  }

  add(line: u64, time: f64, writer: i32): void {
    const settings = this.settings;
    const block = line >> settings.blockShift;
    if (!settings.writeBlocks) {
      this.media.write(block, 1, time);
      return;
    }
    const linesPerBlock = (<u64>1) << settings.blockShift;
    const bit = (<u64>1) << (line & (linesPerBlock - 1));
    let entry = changetype<OpenBlock>(this.open.find(block));
    if (changetype<usize>(entry)) this.merge(block, entry, time, writer);
    else entry = this.admit(block, time);
    if (entry.lines & bit) this.traffic.linesAbsorbed++;
    entry.lines |= bit;
    entry.touchedAt = ++this.received;
    this.lastWriter = writer;
    if (popcnt(entry.lines) === linesPerBlock) this.close(block, time);
  }

  bufferedLines(): f64 {
    let lines: f64 = 0;
    for (let place: u32 = 0; place < this.open.size; place++)
      lines += <f64>popcnt(this.entry(this.blocks[place]).lines);
    return lines;
  }

  drain(time: f64): void {
    while (this.open.size) this.close(this.blocks[0], time);
  }

  private entry(block: u64): OpenBlock {
    return changetype<OpenBlock>(this.open.find(block));
  }

  /** Charges for a line that comes long after the last one of its block. */
  private merge(block: u64, entry: OpenBlock, time: f64, writer: i32): void {
    const settings = this.settings;
    const between = this.received - entry.touchedAt;
    if (between > settings.mergeLines) this.media.writes.book(time, settings.lateMergeNs);
    if (writer === this.lastWriter || between <= settings.streams) return;
    // With more interleaved writers than it can follow, the DIMM gives up on some blocks before they are full.
    if (chance(settings.streamLoss * (1 - settings.streams / between))) this.media.write(block, 0, time);
  }

  private admit(block: u64, time: f64): OpenBlock {
    if (<i32>this.open.size === this.blocks.length) this.close(this.victim(), time);
    const entry = changetype<OpenBlock>(this.open.obtain(block));
    entry.place = this.open.size - 1;
    this.blocks[entry.place] = block;
    return entry;
  }

  private victim(): u64 {
    const blocks = this.blocks;
    if (!this.settings.evictsOldest) return blocks[randomBelow(blocks.length)];
    let oldest = blocks[0];
    for (let place = 1; place < blocks.length; place++) {
      if (this.entry(blocks[place]).touchedAt < this.entry(oldest).touchedAt) oldest = blocks[place];
    }
    return oldest;
  }

  private close(block: u64, time: f64): void {
    const entry = this.entry(block);
    this.media.write(block, <i32>popcnt(entry.lines), time);
    const moved = this.blocks[this.open.size - 1];
    this.blocks[entry.place] = moved;
    this.entry(moved).place = entry.place;
    this.open.remove(block);
  }
}
