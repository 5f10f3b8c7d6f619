import { hex } from '../../trace/batch.js';
import type { EventSink } from '../sink.js';
import type { Word } from '../word.js';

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
      const name = high === 0 ? hex(low) : hex(high) + low.toString(16).padStart(8, '0');
      this.indexes[slot] = low === 0 && high === 0 ? 0 : this.sink.sites.intern(name);
    }
    this.sink.batch.site[this.sink.row] = this.indexes[slot];
  }
}
