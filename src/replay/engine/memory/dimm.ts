import { Calendar } from '../structures/calendar';
import { Table } from '../structures/table';
import { DeviceSettings } from './device-settings';
import { Media, Traffic } from './media';
import { WriteBuffer } from './write-buffer';

/** One module, with the channel and the controller's write queue that lead to it. */
export class Dimm {
  readonly link: Calendar;
  readonly writeBuffer: WriteBuffer;
  private readonly media: Media;
  /** When each block in the read buffer arrived there. The oldest makes room. */
  private readonly readyAt: Table = new Table(8);
  private readonly readOrder: StaticArray<u64>;
  private oldestRead: i32 = 0;
  /** How far the link and the media can fall behind before the write queue is full. */
  private readonly linkSlackNs: f64;
  private readonly mediaSlackNs: f64;

  constructor(
    private readonly settings: DeviceSettings,
    traffic: Traffic,
  ) {
    const media = new Media(settings, traffic);
    this.media = media;
    this.link = new Calendar(settings.linkWriteNs);
    this.writeBuffer = new WriteBuffer(settings, traffic, media);
    this.readOrder = new StaticArray<u64>(settings.readBlocks);
    this.linkSlackNs = settings.writeQueueLines * settings.linkWriteNs;
    const queuedBlocks = settings.writeQueueLines / <f64>((<u64>1) << settings.blockShift);
    this.mediaSlackNs = (queuedBlocks + settings.drainBlocks) * settings.mediaWriteNs;
  }

  /** Returns when the line has reached the core. */
  read(localLine: u64, time: f64): f64 {
    const settings = this.settings;
    return this.link.book(this.buffered(localLine, time), settings.linkReadNs) + settings.readNs;
  }

  /** Returns when the write queue has taken the line. */
  write(line: u64, time: f64, writer: i32): f64 {
    const sent = this.link.book(time, this.settings.linkWriteNs);
    const room = max(sent - this.linkSlackNs, this.media.writes.nextFree(sent) - this.mediaSlackNs);
    this.writeBuffer.add(line, sent, writer);
    const levelledAt = this.media.levelledAt;
    // The request may come from before the levelling began.
    return max(max(time, room), time >= levelledAt - this.settings.levelNs - this.mediaSlackNs ? levelledAt : 0);
  }

  /** When the line is in the read buffer. */
  private buffered(localLine: u64, time: f64): f64 {
    const settings = this.settings;
    if (!settings.readBlocks) return this.media.read(localLine, time);
    const block = localLine >> settings.blockShift;
    const held = this.readyAt.find(block);
    if (held) return max(time, min(load<f64>(held), time + settings.mediaLatencyNs) - settings.earlyNs);
    if (<i32>this.readyAt.size === settings.readBlocks) this.readyAt.remove(this.readOrder[this.oldestRead]);
    this.readOrder[this.oldestRead] = block;
    if (++this.oldestRead === settings.readBlocks) this.oldestRead = 0;
    const ready = this.media.read(localLine, time);
    store<f64>(this.readyAt.obtain(block), ready);
    return ready;
  }
}
