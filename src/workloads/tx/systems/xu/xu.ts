import { LINE, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import { applyChanges, flushLines, type LoggedWrite, linesOf, requireRoom } from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import type { Step } from '../../transaction.js';
import { type RedoLog, RedoSession } from '../locking-session.js';
import { LockTable } from '../locks.js';
import type { System } from '../system.js';
import { WORKSPACE_BYTES } from '../workspace.js';
import {
  ADDRESS,
  COMMITTED,
  COMMITTING,
  ENTRIES_PER_PAGE,
  ENTRY,
  entriesOf,
  entryTag,
  PAGE,
  recoverPages,
  VALUE,
} from './log-pages.js';

// Xu, Wan, Hou and Qiu, "Mitigating Sync Overhead in Single-Level Store Systems". How the data is cached is a matter
// of the machine (caching.mode), which drops the flushes that its mode does not need.

const DEFAULT_BYTES = 64 * 1024 * 1024;
const ENTRY_INSTRUCTIONS = 15;
/** Noting a line for the next checkpoint. */
const LINE_INSTRUCTIONS = 15;

/** A redo log that all threads share. Committed data stays in the caches until the log is full. */
class PagedLog {
  private readonly bytes: number;
  private readonly base: number;
  private readonly onChip: boolean;
  /** The volatile count of pages in use. Its address, and the next, also name what threads wait for. */
  private readonly pagesUsed: number;
  private readonly dirtyLines = new Set<number>();
  private transactions = 0;
  private committing = 0;
  private checkpointing = false;

  constructor(private readonly platform: Platform) {
    const memory = platform.logMemory('log');
    this.bytes = platform.logBytes(DEFAULT_BYTES);
    this.base = platform.region(memory, 'log', this.bytes);
    this.onChip = memory === 'log';
    this.pagesUsed = platform.region('dram', 'pages', LINE);
  }

  /** `scratch` is a volatile line in which the thread puts each entry together. */
  writer(scratch: number): RedoLog {
    return {
      commit: (thread, changes, onDurable) => this.commit(thread, scratch, changes, onDurable),
      drain: (thread) => this.makeRoom(thread, this.bytes / PAGE - 1),
    };
  }

  recover(thread: Thread): void {
    recoverPages(thread, this.base, this.bytes, this.platform.options.threads);
  }

  private *commit(thread: Thread, scratch: number, changes: readonly LoggedWrite[], onDurable: () => void): Step {
    const entries = entriesOf(changes);
    const pages = Math.ceil(entries.length / ENTRIES_PER_PAGE);
    requireRoom(PAGE * (1 + pages), this.bytes);
    yield* this.makeRoom(thread, pages);
    const first = this.base + PAGE * (1 + this.takePages(thread, pages));
    const transaction = ++this.transactions;
    this.committing++;
    for (const [index, { home, source, words }] of entries.entries()) {
      thread.compute(ENTRY_INSTRUCTIONS);
      thread.store(scratch, entryTag(transaction, words, COMMITTING));
      thread.store(scratch + ADDRESS, home);
      thread.copy(scratch + VALUE, source, WORD * words);
      this.write(thread, first + ENTRY * index, scratch, ENTRY);
    }
    if (!this.onChip) thread.fence();
    yield;
    const last = entries.length - 1;
    this.writeWord(thread, first + ENTRY * last, entryTag(transaction, entries[last].words, COMMITTED));
    onDurable();
    yield;
    applyChanges(thread, changes);
    linesOf(changes, this.dirtyLines);
    thread.compute(LINE_INSTRUCTIONS * changes.length);
    thread.release(this.pagesUsed + 1);
    this.committing--;
  }

  private takePages(thread: Thread, pages: number): number {
    if (this.platform.options.locks) return thread.fetchAdd(this.pagesUsed, pages);
    const used = thread.load(this.pagesUsed);
    thread.store(this.pagesUsed, used + pages);
    return used;
  }

  private *makeRoom(thread: Thread, pages: number): Step {
    if (this.checkpointing) yield* thread.until(() => !this.checkpointing);
    thread.acquire(this.pagesUsed);
    if (PAGE * (1 + thread.load(this.pagesUsed) + pages) > this.bytes) yield* this.checkpoint(thread);
  }

  private *checkpoint(thread: Thread): Step {
    this.checkpointing = true;
    thread.begin('checkpoint');
    yield* thread.until(() => this.committing === 0);
    thread.acquire(this.pagesUsed + 1);
    flushLines(thread, this.dirtyLines);
    thread.fence();
    this.dirtyLines.clear();
    this.writeWord(thread, this.base, this.transactions);
    thread.store(this.pagesUsed, 0);
    thread.end();
    thread.release(this.pagesUsed);
    this.checkpointing = false;
  }

  /** The on-chip log is written past the caches, and is durable at once. */
  private write(thread: Thread, to: number, from: number, bytes: number): void {
    if (this.onChip) {
      thread.ntcopy(to, from, bytes);
    } else {
      thread.copy(to, from, bytes);
      thread.flush(to, bytes);
    }
  }

  private writeWord(thread: Thread, address: number, value: number): void {
    if (this.onChip) {
      thread.ntstore(address, value);
    } else {
      thread.store(address, value);
      thread.persist(address, WORD);
    }
  }
}

export function xu(platform: Platform): System {
  const shared = { heap: platform.heap('pm', 'heap'), locks: new LockTable(platform) };
  const log = new PagedLog(platform);
  const areas = platform.perThread('dram', 'copies', LINE + WORKSPACE_BYTES);
  return {
    heap: shared.heap,
    workingSet: [[shared.heap, platform.image.bytes], shared.locks.span],
    session: (thread, index) =>
      new RedoSession(platform, thread, shared, areas[index] + LINE, log.writer(areas[index])),
    recover: (thread) => log.recover(thread),
  };
}
