import { LINE, type Thread } from '../kit/index.js';
import type { CopyOnWrite } from './copy-on-write.js';
import type { MicroLog } from './micro-log.js';
import type { Flusher, VolatilePage } from './page-store.js';

// Costs in lines of a streamed write.
/** A dirty line is logged, and then written alone, which costs the media a block of four. */
const LOGGED_LINE = 1 + 4;
/** A barrier on a header line: a read of PM, then a flush. */
const BARRIER = 32;

/** The most dirty lines for which the log's two further barriers pay. Other threads fill the time of a barrier. */
export function modelledCrossover(pageBytes: number, threads: number): number {
  return Math.max(0, Math.floor((pageBytes / LINE - (2 * BARRIER) / threads) / LOGGED_LINE));
}

/** The micro log for a few dirty lines, and copy-on-write for more. */
export class Hybrid implements Flusher {
  constructor(
    private readonly log: MicroLog,
    private readonly copy: CopyOnWrite,
    private readonly crossover: number,
    /** The log stays valid after use, so recovery would write its lines over a newer copy of the page. */
    private readonly retiresLog: boolean,
  ) {}

  flush(t: Thread, page: VolatilePage): void {
    const logs = page.dirty.length <= this.crossover;
    t.count(logs ? 'logged' : 'copied');
    if (!logs && this.retiresLog && this.log.pid === page.pid) this.log.invalidate(t);
    (logs ? this.log : this.copy).flush(t, page);
  }

  recover(t: Thread): number[] {
    return this.log.recover(t);
  }
}
