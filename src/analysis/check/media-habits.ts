import type { Machine } from '../../machine/schema.js';
import { scramble } from '../durability/scramble.js';
import { Occurrence } from './occurrence.js';
import type { RuleTally } from './tally.js';

/** A line is hot from its 16th write-back in a row that came within 64 write-backs of the one before. */
const HOT_STREAK = 16;
const HOT_WINDOW = 64;
const RECENT_LINES = 1024;
/** Every small write is a partial block, so a line is reported only when it makes a habit of them. */
export const LEAST_PARTIAL_BLOCKS = 64;

/** Watches the lines that leave the cores for two habits that PM modules punish. */
export class MediaHabits {
  private sent = 0;
  private readonly recentLines = new Float64Array(RECENT_LINES).fill(-1);
  private readonly sentAt = new Float64Array(RECENT_LINES);
  private readonly streaks = new Uint8Array(RECENT_LINES);
  // The blocks that the modules could still be combining lines into: first in, first out.
  private readonly blocks: Float64Array;
  private readonly parts: Int32Array;
  private readonly openers: Occurrence[] = [];
  /** By a hash of the block, where it may be in `blocks`. */
  private readonly hints: Int32Array;
  private oldest = 0;
  private readonly blockBytes: number;
  private readonly partBytes: number;

  constructor(
    { pm, lineBytes }: Machine,
    private readonly repeated: RuleTally,
    private readonly partial: RuleTally,
  ) {
    const capacity = Math.min(4096, Math.max(1, pm.dimms * pm.writeBuffer.blocks));
    this.blockBytes = pm.blockBytes;
    this.partBytes = Math.max(lineBytes, pm.blockBytes / 16);
    this.blocks = new Float64Array(capacity).fill(-1);
    this.parts = new Int32Array(capacity);
    this.hints = new Int32Array(64 * 2 ** Math.ceil(Math.log2(capacity)));
  }

  /** `at.place` is the line. */
  send(at: Occurrence): void {
    const slot = scramble(at.place) & (RECENT_LINES - 1);
    const continues = this.recentLines[slot] === at.place && this.sent - this.sentAt[slot] <= HOT_WINDOW;
    this.streaks[slot] = continues ? Math.min(HOT_STREAK, this.streaks[slot] + 1) : 1;
    this.recentLines[slot] = at.place;
    this.sentAt[slot] = this.sent++;
    if (this.streaks[slot] === HOT_STREAK) this.repeated.add(at);
    if (this.partBytes < this.blockBytes) this.combine(at);
  }

  private combine(at: Occurrence): void {
    const inBlock = at.place & (this.blockBytes - 1);
    const block = at.place - inBlock;
    const hint = scramble(block) & (this.hints.length - 1);
    if (this.blocks[this.hints[hint]] !== block) {
      const slot = this.oldest;
      this.oldest = (slot + 1) % this.blocks.length;
      if (this.blocks[slot] >= 0) this.close(slot);
      this.hints[hint] = slot;
      this.blocks[slot] = block;
      this.parts[slot] = 0;
      this.openers[slot] ??= new Occurrence();
      this.openers[slot].copy(at);
    }
    this.parts[this.hints[hint]] |= 1 << Math.floor(inBlock / this.partBytes);
  }

  private close(slot: number): void {
    const opener = this.openers[slot];
    opener.bytes = this.blockBytes;
    for (let parts = this.parts[slot]; parts; parts &= parts - 1) opener.bytes -= this.partBytes;
    if (opener.bytes > 0) this.partial.add(opener);
  }
}
