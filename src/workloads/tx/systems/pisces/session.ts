import { LINE, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import {
  applyChanges,
  entryBytes,
  flushLines,
  type LoggedWrite,
  linesOf,
  tagOf,
  writeEntries,
} from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import type { Step } from '../../transaction.js';
import { CONFLICT, RESTART, Session } from '../session.js';
import { WORKSPACE_BYTES, Workspace } from '../workspace.js';
import { CommitGroup } from './commit-group.js';
import type { LogRing } from './log-ring.js';
import type { SharedClock } from './timeline.js';

// An object's header is its lock, and points to its copy: a pointer to the writer, a log entry's tag, then the fields.
const WRITER = 0;
const TAG = WORD;
const FIELDS = 2 * WORD;
// A writer is a volatile line. Its end timestamp is that of all its copies, and 0 until they are visible.
const END_TIME = 0;
const IN_CRITICAL = WORD;
const OWNER = 2 * WORD;
/** A writer with its volatile copies. Readers may use them until the next one's grace period, so a thread has two. */
export const WRITER_BYTES = LINE + WORKSPACE_BYTES;
const RECYCLE_EVERY = 3;

export interface PiscesParts {
  heap: number;
  timeline: SharedClock;
  index: number;
  ring: LogRing;
  writers: number;
}

export class PiscesSession extends Session {
  private readonly workspaces: Workspace[];
  private turn = 0;
  private startTime = 0;
  private group = new CommitGroup();
  /** The running transaction's first volatile copy, or its copies in the log. */
  private firstCopy = 0;
  private logged: LoggedWrite[] = [];
  private metOwnGroup = false;
  private commits = 0;
  /** Readers are done with the copies of transactions that persisted before the first; the second follows it. */
  private unreadBefore = [0, 0];

  constructor(
    platform: Platform,
    thread: Thread,
    private readonly parts: PiscesParts,
  ) {
    super(platform, thread);
    this.workspaces = [0, 1].map((turn) => new Workspace(thread, parts.writers + turn * WRITER_BYTES + LINE));
  }

  private get writer(): number {
    return this.parts.writers + this.turn * WRITER_BYTES;
  }

  override guard(object: number): Step<number> {
    return this.write(object);
  }

  override *drain(): Step {
    if (this.group.transactions > 0) yield* this.publish();
  }

  protected *start(): Step {
    const { thread, parts, group } = this;
    const due = this.metOwnGroup || this.workspaces[this.turn].halfFull;
    if (group.transactions > 0 && (parts.timeline.takeHurry(thread, parts.index) || due)) yield* this.publish();
    if (!this.readOnly && !parts.ring.hasRoom()) yield* this.emptyLog();
    yield;
    this.firstCopy = this.workspaces[this.turn].length;
    this.startTime = parts.timeline.enter(thread, parts.index);
  }

  protected *openToRead(object: number): Step<number> {
    if (this.shouldYield()) yield;
    const { thread, platform } = this;
    const original = this.parts.heap + object;
    const copy = this.load(original);
    if (!copy) return original + WORD;
    thread.branch(1);
    this.followPointer();
    const writer = this.load(copy + WRITER);
    if (writer === this.writer) return this.written.get(object) ?? this.restartAfterGroup();
    this.followPointer();
    if (this.load(writer + IN_CRITICAL)) {
      yield* thread.until(() => !platform.memory.peek(writer + IN_CRITICAL));
      thread.acquire(writer);
    }
    const endTime = this.load(writer + END_TIME);
    return endTime && endTime <= this.startTime ? copy + FIELDS : original + WORD;
  }

  protected *openToWrite(object: number, words: number, fresh: boolean): Step<number> {
    if (this.shouldYield()) yield;
    const { thread } = this;
    const original = this.parts.heap + object;
    const held = fresh ? 0 : this.load(original);
    if (held) this.giveWay(this.load(held + WRITER));
    const view = this.reserve(original + WORD, words);
    thread.store(view - FIELDS + WRITER, this.writer);
    thread.store(view - FIELDS + TAG, tagOf(original + WORD, words));
    // Recovery clears the lock, so it is never flushed.
    thread.volatile(original);
    if (fresh) {
      thread.store(original, view - FIELDS);
    } else {
      thread.acquire(original);
      thread.cas(original, 0, view - FIELDS);
      thread.copy(view, original + WORD, WORD * words);
    }
    return view;
  }

  protected override storeField(address: number, value: number): void {
    if (this.platform.options.flushDiff) this.workspaces[this.turn].store(address, value);
    else this.thread.store(address, value);
  }

  protected *finish(): Step {
    yield;
    this.parts.timeline.leave(this.thread, this.parts.index);
    if (this.written.size === 0) return;
    yield* this.joinGroup();
    if (this.group.transactions >= this.platform.options.group) yield* this.publish();
  }

  protected *rollBack(): Step {
    yield;
    this.unlock(this.written.keys());
    this.workspaces[this.turn].truncate(this.firstCopy);
    this.thread.discard(this.parts.ring.start, this.loggedEnd() - this.parts.ring.start);
    this.logged = [];
    this.parts.timeline.leave(this.thread, this.parts.index);
  }

  protected override release(freed: number[]): void {
    if (this.group.transactions > 0) this.group.freed.push(...freed);
    else super.release(freed);
  }

  /** Returns the view of a new copy: in DRAM with flush-diff, else in the log, where it is an entry too. */
  private reserve(home: number, words: number): number {
    const { ring, index } = this.parts;
    if (this.written.size + this.group.transactions === 0) {
      this.thread.store(this.writer + END_TIME, 0);
      this.thread.store(this.writer + OWNER, index);
    }
    if (this.platform.options.flushDiff) return this.workspaces[this.turn].add(home, words, FIELDS);
    const source = this.loggedEnd() + FIELDS;
    ring.require(source + WORD * words - ring.start);
    this.logged.push({ home, source, words });
    return source;
  }

  private loggedEnd(): number {
    const last = this.logged.at(-1);
    return last ? last.source + WORD * last.words : this.parts.ring.start;
  }

  private giveWay(writer: number): never {
    if (writer === this.writer) this.restartAfterGroup();
    if (this.platform.options.group > 1) this.parts.timeline.hurry(this.thread, this.load(writer + OWNER));
    throw CONFLICT;
  }

  /** No snapshot holds the thread's own waiting transactions, so it makes them visible first. */
  private restartAfterGroup(): never {
    this.metOwnGroup = true;
    throw RESTART;
  }

  private *joinGroup(): Step {
    const { thread, group } = this;
    const { ring, timeline, index } = this.parts;
    const { flushDiff, groupPersist } = this.platform.options;
    const changes = flushDiff ? this.workspaces[this.turn].changes(this.firstCopy) : this.logged;
    const bytes = flushDiff ? entryBytes(changes) : this.loggedEnd() - ring.start;
    ring.require(groupPersist ? bytes + entryBytes(group.changes) : bytes);
    if (group.transactions === 0) timeline.setReclaimTime(thread, index, timeline.now(thread));
    if (groupPersist) {
      group.unlogged.push(this.history.decide(thread, 'join-group', this.changes));
      thread.end();
    } else {
      this.decide();
      yield* this.persist(changes, bytes);
      this.promise();
    }
    this.logged = [];
    group.add(this.written.keys(), changes);
  }

  /** The first stage, which makes changes durable. */
  private *persist(changes: readonly LoggedWrite[], bytes: number): Step {
    const { thread } = this;
    const { ring, timeline } = this.parts;
    if (this.platform.options.flushDiff) writeEntries(thread, ring.start, changes);
    thread.flush(ring.start, bytes);
    if (bytes > 0) this.awaitFlushes();
    yield;
    ring.seal(thread, bytes, timeline.now(thread));
    this.awaitFlushes();
  }

  private awaitFlushes(): void {
    if (this.platform.options.pfence === 'mfence') this.thread.mfence();
    else this.thread.fence();
  }

  private *persistGroup(): Step {
    const { changes, unlogged } = this.group;
    const mark = this.history.begin(this.thread, 'persist');
    yield* this.persist(changes, entryBytes(changes));
    this.thread.end();
    for (const commit of unlogged) commit.durable = mark;
  }

  /** The second stage, which makes the group visible, and the third, which writes it back. */
  private *publish(): Step {
    const { thread, writer, group } = this;
    const { timeline, index } = this.parts;
    if (group.unlogged.length > 0) yield* this.persistGroup();
    yield;
    thread.store(writer + IN_CRITICAL, 1);
    thread.mfence();
    const endTime = timeline.now(thread) + 1;
    yield;
    thread.store(writer + END_TIME, endTime);
    thread.store(writer + IN_CRITICAL, 0);
    thread.release(writer);
    timeline.tick(thread);
    yield;
    thread.begin('grace-period');
    yield* timeline.outlast(thread, endTime);
    thread.end();
    applyChanges(thread, group.changes);
    flushLines(thread, linesOf(group.changes));
    yield;
    this.unlock(group.objects);
    this.awaitFlushes();
    timeline.setReclaimTime(thread, index, 0);
    super.release(group.freed);
    this.turn = 1 - this.turn;
    this.workspaces[this.turn].truncate();
    this.group = new CommitGroup();
    this.metOwnGroup = false;
    this.unreadBefore = [this.unreadBefore[1], endTime];
    this.commits += group.transactions;
    if (this.commits >= RECYCLE_EVERY) this.recycle();
  }

  private unlock(objects: Iterable<number>): void {
    for (const object of objects) {
      this.thread.store(this.parts.heap + object, 0);
      this.thread.release(this.parts.heap + object);
    }
  }

  private recycle(): void {
    const { ring, timeline } = this.parts;
    // An epoch lasts until the average thread has used an eighth of its headers.
    const length = Math.ceil((ring.headers * this.platform.options.threads) / 8 / this.platform.options.group);
    ring.recycle(Math.min(timeline.advanceEpoch(this.thread, length), this.unreadBefore[0]));
    this.commits = 0;
  }

  private *emptyLog(): Step {
    const { ring, timeline } = this.parts;
    yield* this.drain();
    if (!this.platform.options.flushDiff) yield* timeline.outlast(this.thread, timeline.tick(this.thread));
    ring.recycle(yield* timeline.forceEpoch(this.thread, ring.newestTime));
  }
}
