import { LINE, type Thread } from '../kit/index.js';

/** A cell is two words of data, on a line of its own. */
export const CELL_BYTES = 16;

/** The cells' lines. */
export interface Lines {
  base: number;
  count: number;
}

/** A way to change several cells, all or nothing. A transaction runs from its first `open` to `commit`. */
export abstract class Scheme {
  /** Whether recovery may undo the latest transaction though it had finished. */
  readonly mayLoseLast: boolean = false;
  /** The running transaction's identifier. */
  protected txid = 1;
  /** The address of the in-flight data of each line that it has opened. */
  protected readonly opened = new Map<number, number>();

  constructor(protected readonly lines: Lines) {}

  lineOf(cell: number): number {
    return this.lines.base + cell * LINE;
  }

  /** The address of a cell's data, for reading. `dep` is that of the cell's own address. */
  view(t: Thread, line: number, dep = 0): number {
    return this.opened.get(line) ?? this.committed(t, line, dep);
  }

  /** The address of a cell's data, for changing. */
  open(t: Thread, line: number): number {
    if (!this.opened.has(line)) this.opened.set(line, this.prepare(t, line));
    return this.opened.get(line) as number;
  }

  commit(t: Thread): void {
    this.finish(t);
    this.opened.clear();
    this.txid++;
  }

  recover(t: Thread): void {
    this.opened.clear();
    this.txid = this.repair(t) + 1;
  }

  /** In a line of zeros, the data is at its start under every scheme. */
  protected committed(_: Thread, line: number, __: number): number {
    return line;
  }

  /** Makes the line part of the transaction, and returns where to change its data. */
  protected abstract prepare(t: Thread, line: number): number;

  protected abstract finish(t: Thread): void;

  /** Returns the highest transaction identifier that was used. */
  protected abstract repair(t: Thread): number;

  protected everyLine(): number[] {
    return Array.from({ length: this.lines.count }, (_, cell) => this.lineOf(cell));
  }
}

/** Flushes the lines, and waits for them all. */
export function persistAll(t: Thread, lines: Iterable<number>): void {
  for (const line of lines) t.flush(line);
  t.fence();
}

/** Plain memory, as the baseline. */
export class Volatile extends Scheme {
  protected prepare(_: Thread, line: number): number {
    return line;
  }

  protected finish(): void {}

  protected repair(): number {
    return 0;
  }
}
