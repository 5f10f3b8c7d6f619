import { later } from '../structures/later';
import { DeviceSettings } from './device-settings';
import { Link } from './link';
import { Media, Traffic } from './media';
import { ReadBuffer } from './read-buffer';
import { WriteBuffer } from './write-buffer';

/**
 * One module, with the link and the controller's write queue that lead to it.
 *
 *     read:   link ─► read buffer ─► media, on a miss ─► link
 *     write:  write queue ─► link ─► write buffer ─► media, when a block is full or loses its place
 *
 * A write is done once the queue has taken it. So a writer feels what lies beyond only when that has fallen so far
 * behind that the queue is full.
 */
export class Dimm {
  readonly link: Link;
  readonly writeBuffer: WriteBuffer;
  readonly media: Media;
  private readonly readBuffer: ReadBuffer;
  /** How long the media takes to write all that can wait for it, in the queue and in the module. */
  private readonly fullBacklogNs: f64;

  constructor(
    private readonly settings: DeviceSettings,
    traffic: Traffic,
  ) {
    const media = new Media(settings, traffic);
    this.media = media;
    this.link = new Link(settings);
    this.readBuffer = new ReadBuffer(settings, media);
    this.writeBuffer = new WriteBuffer(settings, traffic, media);
    const blocksInQueue = settings.writeQueueLines / <f64>settings.linesPerBlock;
    this.fullBacklogNs = (blocksInQueue + settings.drainBlocks) * settings.mediaWriteNs;
  }

  /** Returns when the line has reached the core. `localLine` is its number within this DIMM. */
  @inline read(core: i32, localLine: u64, time: f64): f64 {
    const askedAt = this.link.request(core, time);
    const bufferedAt = this.readBuffer.read(localLine, askedAt);
    const sentAt = this.link.deliver(core, bufferedAt);
    return sentAt + this.settings.readNs;
  }

  /** Returns when the write queue has taken the line, which follows `run` consecutive ones from its core. */
  @inline write(core: i32, line: u64, localLine: u64, run: f64, time: f64): f64 {
    this.readBuffer.invalidate(localLine);
    this.media.noteRun(run);
    const linkHasRoomAt = this.link.send(core, time);
    const mediaHasRoomAt = this.passToMedia(line, time);
    const levellingEndsAt = this.media.levelling.holdsUpUntil(time, this.fullBacklogNs);
    return later(later(time, levellingEndsAt), later(linkHasRoomAt, mediaHasRoomAt));
  }

  /** Puts a line in the write buffer. Returns when the media has caught up enough for the queue to have room for it. */
  @inline private passToMedia(line: u64, time: f64): f64 {
    const backlogEndsAt = this.media.writes.nextFree(time);
    const blockHasRoomAt = backlogEndsAt - this.fullBacklogNs;
    const shareOfBlockAhead = this.writeBuffer.add(line, time, blockHasRoomAt - time);
    // The queue moves up a line at a time, so the later lines of a block get in while the media writes another.
    return blockHasRoomAt + shareOfBlockAhead * this.settings.mediaWriteNs;
  }
}
