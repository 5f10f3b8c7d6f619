import { Calendar } from '../structures/calendar';
import { later } from '../structures/later';
import { DeviceSettings } from './device-settings';
import { Media, Traffic } from './media';
import { ReadBuffer } from './read-buffer';
import { WriteBuffer } from './write-buffer';

/** One module, with the channel and the controller's write queue that lead to it. */
export class Dimm {
  readonly link: Calendar;
  readonly writeBuffer: WriteBuffer;
  private readonly readBuffer: ReadBuffer;
  private readonly media: Media;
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
    this.readBuffer = new ReadBuffer(settings, media);
    this.writeBuffer = new WriteBuffer(settings, traffic, media);
    this.linkSlackNs = settings.writeQueueLines * settings.linkWriteNs;
    const queuedBlocks = settings.writeQueueLines / <f64>((<u64>1) << settings.blockShift);
    this.mediaSlackNs = (queuedBlocks + settings.drainBlocks) * settings.mediaWriteNs;
  }

  /** Returns when the line has reached the core. `localLine` is its number within this DIMM. */
  read(localLine: u64, time: f64): f64 {
    return this.link.book(this.readBuffer.read(localLine, time), this.settings.linkReadNs) + this.settings.readNs;
  }

  /** Returns when the write queue has taken the line. */
  write(line: u64, localLine: u64, time: f64): f64 {
    const settings = this.settings;
    this.readBuffer.invalidate(localLine);
    const linkRoom = this.link.book(time, settings.linkWriteNs) - this.linkSlackNs;
    // Behind a busy media, the queue moves up a line at a time, not a block at a time.
    let mediaRoom = this.media.writes.nextFree(time) - this.mediaSlackNs;
    mediaRoom += this.writeBuffer.add(line, time, mediaRoom - time) * settings.mediaWriteNs;
    const levelledAt = this.media.levelledAt;
    // The request may come from before the levelling began.
    const levelling = time >= levelledAt - settings.levelNs - this.mediaSlackNs;
    return later(later(time, levelling ? levelledAt : 0), later(linkRoom, mediaRoom));
  }
}
