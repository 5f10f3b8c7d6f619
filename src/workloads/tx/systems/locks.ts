import type { Thread } from '../../kit/index.js';
import { GRAIN, WORD } from '../heap/layout.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import { CONFLICT } from './session.js';
import type { Span } from './system.js';

const LOCK_INSTRUCTIONS = 10;
/** A lock's word counts its readers, and this many for a writer. */
const WRITER = 256;
/** Readers release an object of their own, beside the writers', so that they do not wait for each other. */
const READERS_EDGE = 4;

interface Lock {
  readers: Set<Locker>;
  writer?: Locker;
  /** Writers that wait. New readers queue behind them. */
  queue: Set<Locker>;
}

/** A readers-writer lock for each object. */
export class LockTable {
  readonly span: Span;
  readonly locks = new Map<number, Lock>();
  tickets = 0;

  constructor(platform: Platform) {
    const bytesFor = (heapBytes: number): number => (heapBytes / GRAIN) * WORD;
    const base = platform.region('dram', 'locks', bytesFor(platform.allocator.capacity));
    this.span = [base, bytesFor(platform.image.bytes)];
  }

  addressOf(object: number): number {
    return this.span[0] + (object / GRAIN) * WORD;
  }
}

/** A thread's side of two-phase locking. It waits for locks; of a cycle of waiters, the youngest aborts. */
export class Locker {
  private readonly held = new Set<number>();
  /** The transaction's age, which it keeps through aborts so that it wins in the end. */
  private ticket = 0;
  /** Another thread takes it away to make this one abort. */
  private wanted: { object: number; exclusive: boolean } | undefined;

  constructor(
    private readonly table: LockTable,
    private readonly thread: Thread,
  ) {}

  *lock(object: number, exclusive: boolean): Step {
    const { thread, table } = this;
    if (!exclusive && this.held.has(object)) return;
    const address = table.addressOf(object);
    thread.compute(LOCK_INSTRUCTIONS);
    this.wanted = { object, exclusive };
    this.ticket ||= ++table.tickets;
    if (this.blockers().length > 0) yield* this.wait(object, exclusive);
    this.wanted = undefined;
    const lock = table.locks.get(object) ?? { readers: new Set(), queue: new Set() };
    table.locks.set(object, lock);
    thread.acquire(address);
    if (exclusive) thread.acquire(address + READERS_EDGE);
    thread.fetchAdd(address, exclusive ? WRITER - Number(lock.readers.delete(this)) : 1);
    if (exclusive) lock.writer = this;
    else lock.readers.add(this);
    this.held.add(object);
  }

  unlockAll(committed: boolean): void {
    const { thread, table } = this;
    for (const object of this.held) {
      const [lock, address] = [table.locks.get(object) as Lock, table.addressOf(object)];
      const shared = lock.readers.delete(this);
      if (shared) thread.fetchAdd(address, -1);
      else thread.store(address, 0);
      thread.release(shared ? address + READERS_EDGE : address);
      lock.writer = undefined;
      if (lock.readers.size + lock.queue.size === 0) table.locks.delete(object);
    }
    this.held.clear();
    if (committed) this.ticket = 0;
  }

  private *wait(object: number, exclusive: boolean): Step {
    const { queue } = this.table.locks.get(object) as Lock;
    if (exclusive) queue.add(this);
    for (let cycle = this.pathTo(this); cycle; cycle = this.pathTo(this)) {
      cycle.reduce((youngest, locker) => (locker.ticket > youngest.ticket ? locker : youngest)).wanted = undefined;
    }
    yield* this.thread.until(() => this.blockers().length === 0);
    queue.delete(this);
    if (!this.wanted) throw CONFLICT;
  }

  private blockers(): Locker[] {
    const lock = this.wanted && this.table.locks.get(this.wanted.object);
    if (!lock) return [];
    const others = [...(this.wanted?.exclusive ? lock.readers : lock.queue)].filter((locker) => locker !== this);
    return lock.writer ? [lock.writer, ...others] : others;
  }

  /** A chain of waiting threads from this one to one that waits for `target`. */
  private pathTo(target: Locker, seen = new Set<Locker>()): Locker[] | undefined {
    seen.add(this);
    for (const other of this.blockers()) {
      const rest = other === target ? [] : !seen.has(other) && other.pathTo(target, seen);
      if (rest) return [this, ...rest];
    }
    return undefined;
  }
}
