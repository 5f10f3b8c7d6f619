import type { ObjectMap } from './object-map.js';

/** The line of the program that was recorded, whatever machine it is judged on. */
export const LINE_BYTES = 64;
const LINES = 1 << 13;

// An entry has the part of a line that was looked up last, that part's origin, and the address of its latest store.
const [START, END, ORIGIN, STORED, ENTRY] = [0, 1, 2, 3, 4];

function entryOf(low: number): number {
  return (((low >>> 6) ^ (low >>> 19)) & (LINES - 1)) * ENTRY;
}

/** A cache in front of an `ObjectMap`. Each method takes an address and its low 32 bits. */
export class RecentLines {
  private readonly entries = new Float64Array(LINES * ENTRY).fill(-1);
  /** The origin of the map's `stretch`, or -1. */
  private stretchOrigin = -1;

  constructor(private readonly map: ObjectMap) {}

  originAt(address: number, low: number): number {
    const { entries } = this;
    const entry = entryOf(low);
    if (!(address >= entries[entry + START] && address < entries[entry + END])) this.lookUp(address, entry);
    return entries[entry + ORIGIN] | 0;
  }

  noteStore(address: number, low: number): void {
    this.entries[entryOf(low) + STORED] = address;
  }

  /** A flush is for the object that was stored to last in its line. Failing that, a line is its first allocation's. */
  originOfLine(line: number, low: number, flushes: boolean): number {
    const entry = entryOf(low);
    const stored = this.entries[entry + STORED];
    if (flushes && stored >= line && stored < line + LINE_BYTES) return this.originAt(stored, low);
    const origin = this.originAt(line, low);
    return this.entries[entry + END] === line + LINE_BYTES
      ? origin
      : (this.map.allocationIn(line, line + LINE_BYTES) ?? origin);
  }

  /** Call when the map has changed in a range. */
  forget(from: number, bytes: number): void {
    const { entries } = this;
    this.stretchOrigin = -1;
    if (bytes >= LINES * LINE_BYTES || from + bytes > Number.MAX_SAFE_INTEGER) {
      for (let entry = 0; entry < entries.length; entry += ENTRY) entries[entry + END] = -1;
    } else {
      for (let at = from; at < from + bytes + LINE_BYTES; at += LINE_BYTES) entries[entryOf(at >>> 0) + END] = -1;
    }
  }

  private lookUp(address: number, entry: number): void {
    const { entries, map } = this;
    const { stretch } = map;
    const isKnown = this.stretchOrigin >= 0 && address >= stretch.start && address < stretch.end;
    if (!isKnown) this.stretchOrigin = map.originAt(address);
    const line = Math.floor(address / LINE_BYTES) * LINE_BYTES;
    entries[entry + START] = Math.max(line, stretch.start);
    entries[entry + END] = Math.min(line + LINE_BYTES, stretch.end);
    entries[entry + ORIGIN] = this.stretchOrigin;
  }
}
