import { InputError } from '../../../support/errors.js';
import { LINE, type Thread } from '../../kit/index.js';
import { bytesOf, GRAIN, WORD } from '../heap/layout.js';
import { type LoggedWrite, restore } from '../logs/entries.js';
import { type ThreadLog, threadLogs } from '../logs/thread-log.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import { CONFLICT, Session } from './session.js';
import type { System } from './system.js';
import { WORKSPACE_BYTES, Workspace } from './workspace.js';

// The strawman of the Pisces paper. An object's number leads to its head, which points to its newest version: a
// timestamp, with the fields after it and the next older version before it. A head of 0 means the version at home.

const LOCKED = 1;
const OLDER = -WORD;
/** In a volatile copy, the new head comes before that. */
const NEW_HEAD = -2 * WORD;

class Versions {
  readonly heap: number;
  readonly heads: number;
  readonly clock: number;
  /** Each thread's snapshot, or Infinity. */
  readonly snapshots: number[];
  /** Each written object's versions, newest first. The collector is not traced. */
  readonly chains = new Map<number, { version: number; time: number; words: number }[]>();
  private readonly spare: number[][] = [];
  private next: number;
  private readonly end: number;

  constructor(platform: Platform) {
    const { capacity } = platform.allocator;
    this.snapshots = Array<number>(platform.options.threads).fill(Infinity);
    this.heap = platform.heap('pm', 'heap');
    this.heads = platform.region('pm', 'heads', (capacity / GRAIN) * WORD);
    this.next = platform.region('pm', 'versions', capacity);
    this.end = this.next + capacity;
    this.clock = platform.region('dram', 'clock', LINE);
  }

  headOf(object: number): number {
    return this.heads + (object / GRAIN) * WORD;
  }

  versionOf(object: number, head: number): number {
    return head - (head % 2) || this.heap + object;
  }

  /** Makes room for a new version, and collects those that no snapshot can reach. */
  add(object: number, words: number, time: number): number {
    const chain = this.chains.get(object) ?? [];
    const oldest = Math.min(time - 1, ...this.snapshots);
    const lastNeeded = chain.findIndex((older) => older.time <= oldest);
    for (const dead of lastNeeded < 0 ? [] : chain.splice(lastNeeded + 1)) {
      this.spare[dead.words] ??= [];
      this.spare[dead.words].push(dead.version);
    }
    const version = this.spare[words]?.pop() ?? this.take(bytesOf(words + 1)) - OLDER;
    this.chains.set(object, [{ version, time, words }, ...chain]);
    return version;
  }

  private take(bytes: number): number {
    if (this.next + bytes > this.end) throw new InputError('no room for more versions; raise the parameter spare');
    this.next += bytes;
    return this.next - bytes;
  }
}

class MvccSession extends Session {
  private snapshot = 0;
  private readonly fresh = new Set<number>();
  private readonly locked = new Map<number, number>();

  constructor(
    platform: Platform,
    thread: Thread,
    private readonly index: number,
    private readonly versions: Versions,
    private readonly workspace: Workspace,
    private readonly log: ThreadLog,
  ) {
    super(platform, thread);
  }

  override guard(object: number): Step<number> {
    return this.write(object);
  }

  protected *start(): Step {
    yield;
    this.snapshot = this.versions.snapshots[this.index] = this.thread.load(this.versions.clock);
  }

  protected *openToRead(object: number): Step<number> {
    if (this.shouldYield()) yield;
    const own = this.written.get(object);
    if (own) return own;
    const { thread, versions, platform } = this;
    const head = versions.headOf(object);
    const isFree = (): boolean => platform.memory.peek(head) % 2 !== LOCKED;
    if (versions.chains.has(object) || !isFree()) {
      // The writer's timestamp may turn out to be within this snapshot.
      yield* thread.until(isFree);
      thread.acquire(head);
    }
    for (let version = versions.versionOf(object, this.load(head)); ; version = this.load(version + OLDER)) {
      this.followPointer();
      if (this.load(version) <= this.snapshot) return version + WORD;
      thread.branch(1);
    }
  }

  protected *openToWrite(object: number, words: number, fresh: boolean): Step<number> {
    const view = this.workspace.add(object, words, WORD - NEW_HEAD);
    if (fresh) this.fresh.add(object);
    else this.thread.copy(view, yield* this.openToRead(object), WORD * words);
    return view;
  }

  protected *finish(): Step {
    if (this.written.size > 0) {
      for (const object of this.written.keys()) yield* this.lock(object);
      this.decide();
      const time = this.thread.fetchAdd(this.versions.clock, 1) + 1;
      const changes = [...this.written].flatMap(([object, view]) => this.newVersion(object, view - WORD, time));
      yield;
      yield* this.log.commit(this.thread, changes, () => this.promise());
    }
    yield* this.rollBack();
  }

  /** Nothing but locks is left to undo, after a commit as after an abort. */
  protected *rollBack(): Step {
    for (const [object, head] of this.locked) {
      yield;
      this.setLock(object, (address) => this.thread.store(address, head));
      this.thread.release(this.versions.headOf(object));
    }
    this.locked.clear();
    this.fresh.clear();
    this.workspace.truncate();
    this.versions.snapshots[this.index] = Infinity;
  }

  private *lock(object: number): Step {
    yield;
    const { thread, versions } = this;
    const head = thread.load(versions.headOf(object));
    if (head % 2 === LOCKED) throw CONFLICT;
    thread.acquire(versions.headOf(object));
    this.setLock(object, (address) => thread.cas(address, head, head + LOCKED));
    this.locked.set(object, head);
    if (!this.fresh.has(object) && thread.load(versions.versionOf(object, head), 1) > this.snapshot) throw CONFLICT;
  }

  /** A head's pointer must persist. Its lock bit need not, since recovery clears it. */
  private setLock(object: number, store: (address: number) => void): void {
    const address = this.versions.headOf(object);
    this.thread.volatile(address);
    store(address);
    this.thread.persistent(address);
  }

  private newVersion(object: number, copy: number, time: number): LoggedWrite[] {
    const { thread, versions } = this;
    const words = this.platform.allocator.wordsOf(object);
    const version = versions.add(object, words, time);
    thread.store(copy, time);
    thread.store(copy + OLDER, versions.versionOf(object, this.locked.get(object) as number));
    thread.store(copy + NEW_HEAD, version + LOCKED);
    this.locked.set(object, version);
    return [
      { home: version + OLDER, source: copy + OLDER, words: words + 2 },
      { home: versions.headOf(object), source: copy + NEW_HEAD, words: 1 },
    ];
  }
}

export function mvcc(platform: Platform): System {
  const versions = new Versions(platform);
  const logs = threadLogs(platform);
  const workspaces = platform.perThread('dram', 'copies', WORKSPACE_BYTES);
  const { bytes } = platform.image;
  return {
    heap: versions.heap,
    workingSet: [
      [versions.heap, bytes],
      [versions.heads, (bytes / GRAIN) * WORD],
    ],
    session: (thread, index) =>
      new MvccSession(platform, thread, index, versions, new Workspace(thread, workspaces[index]), logs[index]),
    recover(thread) {
      for (const log of logs) log.recover(thread);
    },
    reopen(thread, object) {
      const head = thread.load(versions.headOf(object));
      if (head % 2 === LOCKED) restore(thread, versions.headOf(object), head - LOCKED);
      return versions.versionOf(object, head) + WORD;
    },
  };
}
