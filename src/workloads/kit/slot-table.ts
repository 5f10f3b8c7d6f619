import { grown } from '../../support/columns.js';

const [GROUP_SHIFT, GROUP] = [6, 64];

/**
 * A slot for each chunk, 0 unless set. One flat table would cost a page fault for each access that is scattered over
 * gigabytes, so chunks come in groups, and only a group that has been set takes memory.
 */
export class SlotTable {
  /** Where each group's slots start. Those of no group are zeros, at 0. */
  private starts = new Int32Array(0);
  private slots = new Int32Array(4 * GROUP);
  private used = GROUP;

  /** Makes room for chunks up to this one. */
  reserve(chunk: number): void {
    if (chunk >> GROUP_SHIFT < this.starts.length) return;
    const starts = new Int32Array(2 * (chunk >> GROUP_SHIFT) + 1);
    starts.set(this.starts);
    this.starts = starts;
  }

  /** Not above 0 for what is no chunk. */
  get(chunk: number): number {
    return this.slots[this.starts[Math.floor(chunk / GROUP)] + (chunk & (GROUP - 1))];
  }

  set(chunk: number, slot: number): void {
    const group = chunk >> GROUP_SHIFT;
    if (this.starts[group] === 0) {
      if (this.used === this.slots.length) this.slots = grown(this.slots);
      this.starts[group] = this.used;
      this.used += GROUP;
    }
    this.slots[this.starts[group] + (chunk & (GROUP - 1))] = slot;
  }
}
