import { LINE, type Thread } from '../../kit/index.js';
import { WORD } from '../heap/layout.js';
import { flushLines, type LoggedWrite } from '../logs/entries.js';
import { type ThreadLog, threadLogs } from '../logs/thread-log.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import { type LockedHeap, LockingSession } from './locking-session.js';
import { LockTable } from './locks.js';
import type { System } from './system.js';

/** Saves each object in the log before its first change, and then changes it in place. */
class UndoSession extends LockingSession {
  private saved: LoggedWrite[] = [];
  private readonly dirtyLines = new Set<number>();

  constructor(
    platform: Platform,
    thread: Thread,
    shared: LockedHeap,
    private readonly log: ThreadLog,
  ) {
    super(platform, thread, shared);
  }

  protected prepare(home: number, words: number, fresh: boolean): number {
    if (fresh) return home;
    const end = this.log.append(this.thread, [{ home, source: home, words }]);
    this.saved.push({ home, source: end - WORD * words, words });
    return home;
  }

  protected override storeField(address: number, value: number): void {
    this.thread.store(address, value);
    this.dirtyLines.add(address - (address % LINE));
  }

  protected *keepChanges(): Step {
    flushLines(this.thread, this.dirtyLines);
    this.thread.fence();
    yield;
    this.log.clear(this.thread);
    this.promise();
    this.reset();
  }

  protected dropChanges(): void {
    if (this.saved.length > 0) this.log.apply(this.thread, this.saved);
    this.reset();
  }

  private reset(): void {
    this.saved = [];
    this.dirtyLines.clear();
  }
}

export function undo(platform: Platform): System {
  const shared = { heap: platform.heap('pm', 'heap'), locks: new LockTable(platform) };
  const logs = threadLogs(platform);
  return {
    heap: shared.heap,
    workingSet: [[shared.heap, platform.image.bytes], shared.locks.span],
    session: (thread, index) => new UndoSession(platform, thread, shared, logs[index]),
    recover(thread) {
      for (const log of logs) log.recover(thread);
    },
  };
}
