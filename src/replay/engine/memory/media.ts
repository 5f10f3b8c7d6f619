import { Cache, Replacement } from '../caches/cache';
import { chargeBlockWritten } from '../metrics/objects';
import { Calendar } from '../structures/calendar';
import { earlier, later } from '../structures/later';
import { DeviceSettings } from './device-settings';
import { Levelling, Wear } from './wear';

/** What the DIMMs of one device have done. Lines received = absorbed + written + still buffered. */
export class Traffic {
  blocksRead: f64 = 0;
  blocksWritten: f64 = 0;
  partialBlocks: f64 = 0;
  linesRead: f64 = 0;
  linesReceived: f64 = 0;
  linesAbsorbed: f64 = 0;
  linesWritten: f64 = 0;
  levellingStalls: f64 = 0;
  /** When the media will have finished every write so far. */
  drainedAt: f64 = 0;

  constructor(readonly wear: Wear | null) {}
}

const TRANSLATION_WAYS = 16;
/** About how many lines a DIMM has queued, over which their runs are averaged. */
const QUEUED_LINES: f64 = 32;
/** No longer runs were measured. */
const LONGEST_RUN: f64 = 256;

/** The storage of one DIMM. Reads and writes have a bandwidth each, and take some of each other's. */
export class Media {
  readonly writes: Calendar;
  readonly levelling: Levelling;
  readonly reads: Calendar;
  private readonly translations: Cache;
  /** The mean, over the latest lines written, of how many consecutive ones came before each. */
  private usualRun: f64 = 0;

  constructor(
    private readonly settings: DeviceSettings,
    private readonly traffic: Traffic,
  ) {
    this.reads = new Calendar(settings.mediaReadNs);
    this.writes = new Calendar(settings.mediaWriteNs);
    this.levelling = new Levelling(settings);
    const ways = max(1, min(TRANSLATION_WAYS, settings.translations));
    this.translations = new Cache(max(1, settings.translations / ways), ways, Replacement.Lru, false);
  }

  /** Returns when the block that holds a line, numbered within this DIMM, has been read. */
  read(localLine: u64, time: f64): f64 {
    const settings = this.settings;
    this.traffic.blocksRead++;
    const behindWrites = this.writes.book(time, settings.mediaReadNs * settings.readsSlowWrites);
    const behindReads = this.reads.book(time, settings.mediaReadNs);
    const done = behindReads + this.waitForWrites(behindWrites - behindReads) + settings.mediaLatencyNs;
    const translated = !settings.translations || !this.translations.access(localLine >> settings.translationShift, 0);
    return translated ? done : done + settings.translationMissNs;
  }

  @inline willNeedTranslation(localLine: u64): void {
    this.translations.willNeedSet(localLine >> this.settings.translationShift);
  }

  /** A read waits for some of the writes before it and overtakes the rest. Long runs of writes hold it up longer. */
  @inline private waitForWrites(writingNs: f64): f64 {
    const settings = this.settings;
    // Blocks that the module has room to keep are in no hurry.
    const backlogNs = writingNs - settings.drainBlocks * settings.mediaWriteNs;
    const patienceNs = settings.readWaitNs + this.usualRun * settings.runWaitNs;
    if (backlogNs <= 0 || patienceNs === 0) return 0;
    // It overtakes at most a full write buffer, or enough readers would starve the writers.
    return later(earlier(backlogNs, patienceNs), backlogNs - settings.writeBlocks * settings.mediaWriteNs);
  }

  /** Notes a line that follows `run` consecutive ones from the same core. */
  noteRun(run: f64): void {
    this.usualRun += (earlier(run, LONGEST_RUN) - this.usualRun) / QUEUED_LINES;
  }

  /** Writes a block of which `lines` are new; the rest is read first. */
  write(block: u64, lines: i32, time: f64): void {
    const settings = this.settings;
    const traffic = this.traffic;
    traffic.blocksWritten++;
    traffic.linesWritten += lines;
    if (lines < <i32>settings.linesPerBlock) {
      traffic.partialBlocks++;
      traffic.blocksRead++;
    }
    this.reads.book(time, settings.mediaWriteNs * settings.writesSlowReads);
    const start = this.writes.book(time, settings.mediaWriteNs);
    traffic.drainedAt = later(traffic.drainedAt, start + settings.mediaWriteNs);
    const wear = traffic.wear;
    if (wear) chargeBlockWritten(block, lines < 1 << (<i32>settings.blockShift));
    if (!wear || !wear.isDueToMoveAfterWrite(block)) return;
    traffic.levellingStalls++;
    this.levelling.startMove(start);
  }
}
