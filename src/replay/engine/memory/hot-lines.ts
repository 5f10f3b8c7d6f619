import { earlier } from '../structures/later';
import { Recent } from '../structures/recent';
import { DeviceSettings } from './device-settings';

@unmanaged
class Writes {
  latestAt: f64 = 0;
  /** Until when the line is hot: one window after the write before the latest. */
  hotUntil: f64 = 0;
}

const NO_LINE: u64 = u64.MAX_VALUE;
let overwritten: u64 = NO_LINE;

/** Call before a store that replaces all of its line, and so needs none of the old contents. */
// @inline
export function noteWholeStore(line: u64): void {
  overwritten = line;
}

/**
 * Optane 100 cannot return a line until it has finished writing it. A store of the whole line does not need it back,
 * so the controller absorbs one such rewrite; from then on the line is hot, and everything waits.
 * Each bound is a time and never a switch, so that a slower device cannot escape one.
 */
export class HotLines {
  private readonly written: Recent = new Recent(10, offsetof<Writes>());

  constructor(private readonly settings: DeviceSettings) {}

  /** Whether the line is wanted only to be replaced, and has lately been written. */
  @inline isRewritten(line: u64): bool {
    return line === overwritten && this.written.find(line) !== 0;
  }

  @inline readableAt(line: u64): f64 {
    const record = this.written.find(line);
    if (!record) return 0;
    const writes = changetype<Writes>(record);
    const finishedAt = writes.latestAt + this.settings.hotReadNs;
    return line === overwritten ? earlier(finishedAt, writes.hotUntil) : finishedAt;
  }

  @inline writableAt(line: u64): f64 {
    const record = this.written.find(line);
    if (!record) return 0;
    const writes = changetype<Writes>(record);
    return earlier(writes.latestAt + this.settings.hotWriteNs, writes.hotUntil);
  }

  noteWrite(line: u64, time: f64): void {
    const windowNs = this.settings.hotWindowNs;
    if (windowNs === 0) return;
    if (line === overwritten) overwritten = NO_LINE;
    const isKnown = this.written.find(line) !== 0;
    const writes = changetype<Writes>(this.written.claim(line));
    writes.hotUntil = isKnown ? writes.latestAt + windowNs : 0;
    writes.latestAt = time;
  }
}
