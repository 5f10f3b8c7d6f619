import type { EventSink } from '../sink.js';
import { digitsOf, type Word } from '../word.js';

const SLOTS = 1 << 16;

/** Names sites by instruction address. A small cache spares nearly every event the string and its look-up. */
export class CodeSites {
  private readonly lows = new Uint32Array(SLOTS);
  private readonly highs = new Uint32Array(SLOTS);
  private readonly indexes = new Uint32Array(SLOTS);

  constructor(private readonly sink: EventSink) {}

  /** Sets the site of the event added last. */
  attach({ low, high }: Word): void {
    const slot = (low ^ (low >>> 16)) & (SLOTS - 1);
    if (this.lows[slot] !== low || this.highs[slot] !== high) {
      this.lows[slot] = low;
      this.highs[slot] = high;
      this.indexes[slot] = low === 0 && high === 0 ? 0 : this.sink.sites.intern(`0x${digitsOf(low, high)}`);
    }
    this.sink.batch.site[this.sink.row] = this.indexes[slot];
  }
}
