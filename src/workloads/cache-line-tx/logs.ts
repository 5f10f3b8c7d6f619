import { LINE, type Thread } from '../kit/index.js';
import { CELL_BYTES, type Lines, persistAll, Scheme } from './scheme.js';

/** An entry is one line, so its words persist in the order of their stores. */
const [TXID, TARGET, DATA] = [0, 8, 16];

/** The log is a commit record, with the last finished transaction, and then a line for each entry. */
abstract class Logged extends Scheme {
  constructor(
    lines: Lines,
    protected readonly record: number,
  ) {
    super(lines);
  }

  protected entryAt(index: number): number {
    return this.record + (1 + index) * LINE;
  }

  protected entriesOf(t: Thread, txid: number): number[] {
    const entries = Array.from({ length: this.lines.count }, (_, index) => this.entryAt(index));
    return entries.filter((entry) => t.load(entry + TXID) === txid);
  }

  /** Copies each entry's data to its cell, durably. */
  protected apply(t: Thread, entries: number[]): void {
    const lines = entries.map((entry) => t.load(entry + TARGET));
    for (const [index, line] of lines.entries()) t.copy(line, entries[index] + DATA, CELL_BYTES);
    persistAll(t, lines);
  }

  protected markFinished(t: Thread, txid: number): void {
    t.store(this.record, txid);
    t.persist(this.record);
  }
}

export class UndoLog extends Logged {
  protected prepare(t: Thread, line: number): number {
    const entry = this.entryAt(this.opened.size);
    t.store(entry + TARGET, line);
    t.copy(entry + DATA, line, CELL_BYTES);
    // Last, because it makes the entry valid.
    t.store(entry + TXID, this.txid);
    t.persist(entry);
    return line;
  }

  protected finish(t: Thread): void {
    persistAll(t, this.opened.keys());
    this.markFinished(t, this.txid);
  }

  protected repair(t: Thread): number {
    const interrupted = t.load(this.record) + 1;
    const entries = this.entriesOf(t, interrupted);
    if (entries.length === 0) return interrupted - 1;
    this.apply(t, entries);
    this.markFinished(t, interrupted);
    return interrupted;
  }
}

export class RedoLogged extends Logged {
  protected prepare(t: Thread, line: number): number {
    const entry = this.entryAt(this.opened.size);
    // First, because it takes the entry away from the last committed transaction.
    t.store(entry + TXID, this.txid);
    t.store(entry + TARGET, line);
    t.copy(entry + DATA, line, CELL_BYTES);
    return entry + DATA;
  }

  protected finish(t: Thread): void {
    const entries = [...this.opened.values()].map((data) => data - DATA);
    persistAll(t, entries);
    this.markFinished(t, this.txid);
    this.apply(t, entries);
  }

  protected repair(t: Thread): number {
    const committed = t.load(this.record);
    if (committed > 0) this.apply(t, this.entriesOf(t, committed));
    // The next transaction takes the interrupted one's identifier, and must not inherit its entries.
    const abandoned = this.entriesOf(t, committed + 1);
    for (const entry of abandoned) t.store(entry + TXID, 0);
    if (abandoned.length > 0) persistAll(t, abandoned);
    return committed;
  }
}
