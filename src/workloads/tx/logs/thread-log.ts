import { LINE, type Thread } from '../../kit/index.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import {
  applyChanges,
  entryBytes,
  flushLines,
  type LoggedWrite,
  linesOf,
  replayEntries,
  requireRoom,
  retire,
  writeEntries,
} from './entries.js';

const DEFAULT_BYTES = 64 * 1024;

/** The entries of one transaction, and in a line before them their length. Recovery applies whatever it holds. */
export class ThreadLog {
  private length = 0;

  constructor(
    private readonly base: number,
    private readonly capacity: number,
  ) {}

  /** Makes the entries durable, and returns where they end. */
  append(thread: Thread, changes: readonly LoggedWrite[]): number {
    const [at, bytes] = [this.base + LINE + this.length, entryBytes(changes)];
    requireRoom(this.length + bytes, this.capacity);
    writeEntries(thread, at, changes);
    thread.persist(at, bytes);
    this.setLength(thread, this.length + bytes);
    return at + bytes;
  }

  clear(thread: Thread): void {
    if (this.length > 0) this.setLength(thread, 0);
  }

  /** Takes what the log holds home, and empties it. */
  apply(thread: Thread, changes: readonly LoggedWrite[]): void {
    applyChanges(thread, changes);
    flushLines(thread, linesOf(changes));
    thread.fence();
    this.clear(thread);
  }

  /** Commits by redo logging. */
  *commit(thread: Thread, changes: readonly LoggedWrite[], onDurable: () => void): Step {
    this.append(thread, changes);
    onDurable();
    yield;
    this.apply(thread, changes);
  }

  recover(thread: Thread): void {
    const length = thread.load(this.base);
    replayEntries(thread, this.base + LINE, length);
    if (length > 0) retire(thread, this.base, 0);
  }

  private setLength(thread: Thread, length: number): void {
    this.length = length;
    thread.store(this.base, length);
    thread.persist(this.base, 8);
  }
}

export function threadLogs(platform: Platform): ThreadLog[] {
  const bytes = platform.logBytes(DEFAULT_BYTES);
  return platform.perThread(platform.logMemory('pm'), 'log', LINE + bytes).map((base) => new ThreadLog(base, bytes));
}
