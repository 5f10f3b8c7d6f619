import { scramble } from './scramble.js';

const FREE = -1;
const LEAST_SLOTS = 64;

/** The lines that hold something not yet durable, by the place of their first byte. A change moves the slots. */
export class LineTable {
  size = 0;
  /** The line's newest piece. */
  head = new Int32Array(LEAST_SLOTS);
  /** Where the line last went in a thread's list of unfenced lines. */
  listed = new Int32Array(LEAST_SLOTS);
  private lines = new Float64Array(LEAST_SLOTS).fill(FREE);

  /** The line's slot, or -1. */
  find(line: number): number {
    const slot = this.probe(line);
    return this.lines[slot] === FREE ? -1 : slot;
  }

  obtain(line: number): number {
    if (2 * this.size >= this.lines.length) this.resize(2 * this.lines.length);
    const slot = this.probe(line);
    if (this.lines[slot] === FREE) {
      this.lines[slot] = line;
      this.head[slot] = this.listed[slot] = 0;
      this.size++;
    }
    return slot;
  }

  remove(slot: number): void {
    const { lines, head, listed } = this;
    const mask = lines.length - 1;
    // Later lines of the run move up into the gap, unless that would put them before their own slot.
    for (let next = (slot + 1) & mask; lines[next] !== FREE; next = (next + 1) & mask) {
      if (((next - scramble(lines[next])) & mask) < ((next - slot) & mask)) continue;
      lines[slot] = lines[next];
      head[slot] = head[next];
      listed[slot] = listed[next];
      slot = next;
    }
    lines[slot] = FREE;
    if (16 * --this.size < lines.length && lines.length > 64 * LEAST_SLOTS) this.resize(lines.length / 4);
  }

  /** The lines held in [from, to), ascending. It costs no more than the range or the table, whichever is shorter. */
  within(from: number, to: number, lineBytes: number): Float64Array {
    const first = from - (from % lineBytes);
    if ((to - first) / lineBytes > this.lines.length) {
      return this.lines.filter((line) => line >= first && line < to).sort();
    }
    const found: number[] = [];
    for (let line = first; line < to; line += lineBytes) if (this.find(line) >= 0) found.push(line);
    return Float64Array.from(found);
  }

  private probe(line: number): number {
    const { lines } = this;
    const mask = lines.length - 1;
    let slot = scramble(line) & mask;
    while (lines[slot] !== line && lines[slot] !== FREE) slot = (slot + 1) & mask;
    return slot;
  }

  private resize(slots: number): void {
    const { lines, head, listed } = this;
    this.lines = new Float64Array(slots).fill(FREE);
    this.head = new Int32Array(slots);
    this.listed = new Int32Array(slots);
    for (let old = 0; old < lines.length; old++) {
      if (lines[old] === FREE) continue;
      const slot = this.probe(lines[old]);
      this.lines[slot] = lines[old];
      this.head[slot] = head[old];
      this.listed[slot] = listed[old];
    }
  }
}
