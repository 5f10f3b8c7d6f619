import { choice, setting } from '../host';
import { count, flag, linesShift } from '../settings';

/** The `pm` or `dram` section of a machine. docs/machines.md says what each setting means. */
export class DeviceSettings {
  readonly dimms: i32;
  readonly interleaveShift: u64;
  readonly blockShift: u64;
  readonly linesPerBlock: u64;
  readonly blockBytes: f64;
  readonly readNs: f64;
  readonly writeNs: f64;
  readonly linkReadNs: f64;
  readonly linkWriteNs: f64;
  readonly duplex: bool;
  readonly linkRequestNs: f64;
  readonly linkReplyNs: f64;
  readonly linkQueueLines: f64;
  readonly writeQueueLines: f64;
  readonly mediaLatencyNs: f64;
  readonly mediaReadNs: f64;
  readonly mediaWriteNs: f64;
  readonly readsSlowWrites: f64;
  readonly writesSlowReads: f64;
  readonly readWaitNs: f64;
  readonly runWaitNs: f64;
  readonly readBlocks: i32;
  readonly followingNs: f64;
  readonly writeBlocks: i32;
  readonly evictsOldest: bool;
  readonly drainBlocks: f64;
  readonly crowdLines: f64;
  readonly crowdLoss: f64;
  readonly translations: i32;
  readonly translationShift: u64;
  readonly translationMissNs: f64;
  readonly hotWindowNs: f64;
  readonly hotReadNs: f64;
  readonly hotWriteNs: f64;
  readonly levelNs: f64;

  constructor(path: string) {
    this.dimms = count(`${path}.dimms`);
    this.interleaveShift = linesShift(`${path}.interleave`);
    this.blockShift = linesShift(`${path}.blockBytes`);
    this.linesPerBlock = (<u64>1) << linesShift(`${path}.blockBytes`);
    this.blockBytes = setting(`${path}.blockBytes`);
    this.readNs = setting(`${path}.readNs`);
    this.writeNs = setting(`${path}.writeNs`);
    this.linkReadNs = setting(`${path}.link.readNs`);
    this.linkWriteNs = setting(`${path}.link.writeNs`);
    this.duplex = flag(`${path}.link.duplex`);
    this.linkRequestNs = setting(`${path}.link.requestNs`);
    this.linkReplyNs = setting(`${path}.link.replyNs`);
    this.linkQueueLines = setting(`${path}.link.queueLines`);
    this.writeQueueLines = setting(`${path}.writeQueueLines`);
    this.mediaLatencyNs = setting(`${path}.media.latencyNs`);
    this.mediaReadNs = setting(`${path}.media.readNs`);
    this.mediaWriteNs = setting(`${path}.media.writeNs`);
    this.readsSlowWrites = setting(`${path}.media.readsSlowWrites`);
    this.writesSlowReads = setting(`${path}.media.writesSlowReads`);
    this.readWaitNs = setting(`${path}.media.readWaitNs`);
    this.runWaitNs = setting(`${path}.media.runWaitNs`);
    this.readBlocks = count(`${path}.readBuffer.blocks`);
    this.followingNs = setting(`${path}.media.followingNs`);
    this.writeBlocks = count(`${path}.writeBuffer.blocks`);
    this.evictsOldest = choice(`${path}.writeBuffer.replacement`, 'random|lru') === 1;
    this.drainBlocks = setting(`${path}.writeBuffer.drainBlocks`);
    this.crowdLines = setting(`${path}.writeBuffer.crowdLines`);
    this.crowdLoss = setting(`${path}.writeBuffer.crowdLoss`);
    this.translations = count(`${path}.translation.entries`);
    this.translationShift = linesShift(`${path}.translation.pageBytes`);
    this.translationMissNs = setting(`${path}.translation.missNs`);
    this.hotWindowNs = setting(`${path}.hotLine.windowNs`);
    this.hotReadNs = setting(`${path}.hotLine.readNs`);
    this.hotWriteNs = setting(`${path}.hotLine.writeNs`);
    this.levelNs = setting(`${path}.wear.levelNs`);
  }
}
