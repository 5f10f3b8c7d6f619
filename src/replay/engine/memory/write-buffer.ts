import { chance, randomBelow } from '../structures/hash';
import { Slots } from '../structures/slots';
import { DeviceSettings } from './device-settings';
import { Media, Traffic } from './media';

@unmanaged
class Entry {
  /** The lines that the media does not have yet. */
  lines: u64 = 0;
  touchedAt: f64 = 0;
}

/**
 * A DIMM's write-combining buffer. A full block goes to the media at once but keeps its place; a partial one goes
 * when it loses its place.
 */
export class WriteBuffer {
  private readonly entries: Slots;
  private used: u32 = 0;

  constructor(
    private readonly settings: DeviceSettings,
    private readonly traffic: Traffic,
    private readonly media: Media,
  ) {
    this.entries = new Slots(settings.writeBlocks, offsetof<Entry>());
  }

  /** Takes a line that waits `waitingNs` for the write queue. Returns the share of its block that was there before. */
  add(line: u64, time: f64, waitingNs: f64): f64 {
    const settings = this.settings;
    const block = line >> settings.blockShift;
    if (!settings.writeBlocks) {
      this.media.write(block, 1, time);
      return 0;
    }
    const linesPerBlock = settings.linesPerBlock;
    const bit = (<u64>1) << (line & (linesPerBlock - 1));
    const record = this.entries.find(block);
    const entry = record ? changetype<Entry>(record) : this.admit(block, time);
    const before = entry.lines;
    const straggles = before !== 0 && waitingNs > 0 && time - entry.touchedAt > settings.linkWriteNs;
    if (straggles && this.losesTrack((waitingNs / settings.mediaWriteNs) * <f64>linesPerBlock)) {
      this.media.write(block, 0, time);
    }
    if (before & bit) this.traffic.linesAbsorbed++;
    entry.lines |= bit;
    entry.touchedAt = time;
    if (popcnt(entry.lines) === linesPerBlock) this.writeBack(entry, time);
    return <f64>(<i32>popcnt(before)) / <f64>(<i32>linesPerBlock);
  }

  holds(line: u64): bool {
    return this.entries.find(line >> this.settings.blockShift) !== 0;
  }

  bufferedLines(): f64 {
    let lines: f64 = 0;
    for (let place: u32 = 0; place < this.used; place++) lines += <f64>popcnt(this.entry(place).lines);
    return lines;
  }

  drain(time: f64): void {
    for (let place: u32 = 0; place < this.used; place++) this.writeBack(this.entry(place), time);
  }

  @inline private entry(place: u32): Entry {
    return changetype<Entry>(this.entries.recordAt(place));
  }

  /** A crowd's lines arrive interleaved, and some blocks are written early unless their lines come in one burst. */
  private losesTrack(waitingLines: f64): bool {
    const settings = this.settings;
    return waitingLines > settings.crowdLines && chance(settings.crowdLoss * (1 - settings.crowdLines / waitingLines));
  }

  private admit(block: u64, time: f64): Entry {
    const entry = <i32>this.used < this.settings.writeBlocks ? this.entry(this.used++) : this.victim();
    this.writeBack(entry, time);
    this.entries.assign(changetype<usize>(entry), block);
    return entry;
  }

  private victim(): Entry {
    if (!this.settings.evictsOldest) return this.entry(randomBelow(this.used));
    let oldest = this.entry(0);
    for (let place: u32 = 1; place < this.used; place++) {
      if (this.entry(place).touchedAt < oldest.touchedAt) oldest = this.entry(place);
    }
    return oldest;
  }

  @inline private writeBack(entry: Entry, time: f64): void {
    if (entry.lines) this.media.write(this.entries.keyOf(changetype<usize>(entry)), <i32>popcnt(entry.lines), time);
    entry.lines = 0;
  }
}
