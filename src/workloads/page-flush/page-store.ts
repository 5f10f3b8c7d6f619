import { LINE, type Region, type Thread } from '../kit/index.js';

/** A slot's header has a media block to itself, so that the page after it stays aligned. */
export const [PID, PVN, CHECKSUM, PAYLOAD] = [0, 8, 16, 256];
/** Page identifiers start at 1. */
export const INVALID = 0;

/** A page in the buffer pool. */
export interface VolatilePage {
  pid: number;
  address: number;
  /** Its changed lines, ascending. */
  dirty: number[];
}

/** One thread's pages in PM, with a spare slot. The table and the spare are volatile; `scan` finds them again. */
export class PageStore {
  readonly slots: number[];
  /** By page identifier. */
  slotOf: number[] = [];
  pvnOf: number[] = [];
  spare = 0;

  constructor(
    t: Thread,
    region: Region,
    readonly pages: number,
    readonly pageBytes: number,
  ) {
    this.slots = Array.from({ length: pages + 1 }, () => region.alloc(PAYLOAD + pageBytes, PAYLOAD));
    for (let pid = 1; pid <= pages; pid++) t.store(this.slots[pid] + PID, pid);
    this.scan(t);
  }

  /** Takes for each page the slot with its highest version. */
  scan(t: Thread): void {
    [this.slotOf, this.pvnOf] = [[], []];
    for (const slot of this.slots) {
      const [pid, pvn] = [t.load(slot + PID), t.load(slot + PVN)];
      if (pid === INVALID || (this.slotOf[pid] && pvn <= this.pvnOf[pid])) continue;
      [this.slotOf[pid], this.pvnOf[pid]] = [slot, pvn];
    }
    const used = new Set(this.slotOf);
    this.spare = this.slots.find((slot) => !used.has(slot)) as number;
  }

  /** Makes the spare slot the page's, and returns its old one, which is now the spare. */
  swap(pid: number): number {
    [this.slotOf[pid], this.spare] = [this.spare, this.slotOf[pid]];
    return this.spare;
  }

  lineAddress(pid: number, line: number): number {
    return this.slotOf[pid] + PAYLOAD + line * LINE;
  }
}

/** A way to write pages back. */
export interface Flusher {
  flush(t: Thread, page: VolatilePage): void;
  /** Returns the pages that it found torn and cannot repair. */
  recover(t: Thread): number[];
}
