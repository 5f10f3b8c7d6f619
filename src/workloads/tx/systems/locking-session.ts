import type { Thread } from '../../kit/index.js';
import { WORD } from '../heap/layout.js';
import type { LoggedWrite } from '../logs/entries.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import { Locker, type LockTable } from './locks.js';
import { Session } from './session.js';
import { Workspace } from './workspace.js';

export interface LockedHeap {
  heap: number;
  locks: LockTable;
}

/** Serialisable transactions by two-phase locking. */
export abstract class LockingSession extends Session {
  protected readonly heap: number;
  private readonly locker: Locker | undefined;

  constructor(platform: Platform, thread: Thread, { heap, locks }: LockedHeap) {
    super(platform, thread);
    this.heap = heap;
    this.locker = platform.options.locks ? new Locker(locks, thread) : undefined;
  }

  /** Returns the view of an object whose fields are at `home`, and which the thread has locked. */
  protected abstract prepare(home: number, words: number, fresh: boolean): number;
  protected abstract keepChanges(): Step;
  protected abstract dropChanges(): void;

  protected *start(): Step {}

  protected *openToRead(object: number): Step<number> {
    if (this.shouldYield()) yield;
    const view = this.written.get(object);
    if (!view && this.locker) yield* this.locker.lock(object, false);
    return view ?? this.heap + object + WORD;
  }

  protected *openToWrite(object: number, words: number, fresh: boolean): Step<number> {
    if (this.shouldYield()) yield;
    if (!fresh && this.locker) yield* this.locker.lock(object, true);
    return this.prepare(this.heap + object + WORD, words, fresh);
  }

  protected *finish(): Step {
    if (this.written.size > 0) {
      this.decide();
      yield* this.keepChanges();
    }
    yield;
    this.locker?.unlockAll(true);
  }

  protected *rollBack(): Step {
    this.dropChanges();
    yield;
    this.locker?.unlockAll(false);
  }
}

export interface RedoLog {
  /** Makes the changes durable, and applies them. */
  commit(thread: Thread, changes: readonly LoggedWrite[], onDurable: () => void): Step;
  drain?(thread: Thread): Step;
}

/** Works on volatile copies, whose changes a redo log takes home. */
export class RedoSession extends LockingSession {
  private readonly workspace: Workspace;

  constructor(
    platform: Platform,
    thread: Thread,
    shared: LockedHeap,
    workspace: number,
    private readonly log: RedoLog,
  ) {
    super(platform, thread, shared);
    this.workspace = new Workspace(thread, workspace);
  }

  override *drain(): Step {
    if (this.log.drain) yield* this.log.drain(this.thread);
  }

  protected prepare(home: number, words: number, fresh: boolean): number {
    const view = this.workspace.add(home, words);
    if (!fresh) this.thread.copy(view, home, WORD * words);
    return view;
  }

  protected override storeField(address: number, value: number): void {
    this.workspace.store(address, value);
  }

  protected *keepChanges(): Step {
    const changes = this.workspace.changes();
    if (changes.length > 0) yield* this.log.commit(this.thread, changes, () => this.promise());
    this.workspace.truncate();
  }

  protected dropChanges(): void {
    this.workspace.truncate();
  }
}
