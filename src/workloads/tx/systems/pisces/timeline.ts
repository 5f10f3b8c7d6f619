import { LINE, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import { retire } from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import type { Step } from '../../transaction.js';

// Each thread has a volatile line of these. Timestamps start at 1, and 0 stands for none.
const ACTIVE = 0;
const START_TIME = WORD;
/** No transaction of the thread's that persisted before this is still to be written back. */
const RECLAIM_TIME = 2 * WORD;
/** Another thread wants an object that a group commit holds back. */
const HURRY = 3 * WORD;
const CHECK_INSTRUCTIONS = 5;

/** What Pisces's threads share: the global timestamp, each other's status, and the epoch of the logs. */
export class SharedClock {
  private readonly clock: number;
  private readonly statuses: number;
  /** Logs that persisted before this time are void. It has a durable copy. */
  private readonly epoch: number;
  private readonly durableEpoch: number;
  /** How many transactions each thread has ended. */
  private readonly ended: number[];

  constructor(private readonly platform: Platform) {
    const { threads } = platform.options;
    this.clock = platform.region('dram', 'status', 2 * LINE * (2 + threads));
    this.epoch = this.clock + 2 * LINE;
    this.statuses = this.epoch + 2 * LINE;
    this.durableEpoch = platform.region(platform.logMemory('pm'), 'epoch', LINE);
    this.ended = Array<number>(threads).fill(0);
    platform.memory.poke(this.clock, 1);
  }

  now(thread: Thread): number {
    return thread.load(this.clock);
  }

  tick(thread: Thread): number {
    return thread.fetchAdd(this.clock, 1) + 1;
  }

  /** Returns the transaction's start timestamp. */
  enter(thread: Thread, index: number): number {
    thread.store(this.statusOf(index) + ACTIVE, 1);
    thread.mfence();
    const time = this.now(thread);
    thread.store(this.statusOf(index) + START_TIME, time);
    return time;
  }

  leave(thread: Thread, index: number): void {
    thread.store(this.statusOf(index) + ACTIVE, 0);
    thread.release(this.edgeOf(index, this.ended[index]++));
  }

  /** The grace period: waits for the transactions that are running and started before `time`. */
  *outlast(thread: Thread, time: number): Step {
    const { memory } = this.platform;
    const running = this.ended.map((ended, other) => {
      const status = this.statusOf(other);
      return memory.peek(status + ACTIVE) && memory.peek(status + START_TIME) < time ? ended : -1;
    });
    for (const [other, transaction] of running.entries()) {
      thread.compute(CHECK_INSTRUCTIONS);
      const spins = this.ended[other] === transaction;
      if (spins) {
        thread.load(this.statusOf(other) + ACTIVE);
        thread.branch(1);
        yield* thread.until(() => this.ended[other] > transaction);
      }
      if (transaction >= 0) thread.acquire(this.edgeOf(other, transaction));
      thread.load(this.statusOf(other) + ACTIVE);
      // A spin begins and ends with a branch that goes wrong.
      if (spins) thread.branch(1);
    }
  }

  setReclaimTime(thread: Thread, index: number, time: number): void {
    thread.store(this.statusOf(index) + RECLAIM_TIME, time);
    if (time === 0) thread.release(this.statusOf(index) + LINE);
  }

  hurry(thread: Thread, other: number): void {
    thread.store(this.statusOf(other) + HURRY, 1);
  }

  takeHurry(thread: Thread, index: number): boolean {
    if (!thread.load(this.statusOf(index) + HURRY)) return false;
    thread.store(this.statusOf(index) + HURRY, 0);
    return true;
  }

  /** Moves the epoch on by whole `length`s, as far as every thread has written back. Returns it. */
  advanceEpoch(thread: Thread, length: number): number {
    const epoch = thread.load(this.epoch);
    let time = this.now(thread);
    if (time < epoch + length) return epoch;
    for (let other = 0; other < this.ended.length; other++) {
      thread.compute(CHECK_INSTRUCTIONS);
      time = Math.min(time, thread.load(this.statusOf(other) + RECLAIM_TIME) || time);
    }
    if (time < epoch + length) return epoch;
    time -= (time - epoch) % length;
    thread.cas(this.durableEpoch, epoch, time);
    thread.persist(this.durableEpoch, WORD);
    thread.store(this.epoch, time);
    return time;
  }

  /** For a full log: waits until the epoch can pass `time`, and moves it. */
  *forceEpoch(thread: Thread, time: number): Step<number> {
    for (let other = 0; other < this.ended.length; other++) {
      const caughtUp = (): boolean =>
        (this.platform.memory.peek(this.statusOf(other) + RECLAIM_TIME) || Infinity) > time;
      if (caughtUp()) continue;
      this.hurry(thread, other);
      yield* thread.until(caughtUp);
      thread.acquire(this.statusOf(other) + LINE);
    }
    return this.advanceEpoch(thread, 1);
  }

  /** The earliest persist timestamp that recovery must redo. */
  recoveredEpoch(thread: Thread): number {
    return Math.max(1, thread.load(this.durableEpoch));
  }

  /** Voids the logs that recovery has redone, the latest of which persisted at `time`. */
  retireThrough(thread: Thread, time: number): void {
    retire(thread, this.durableEpoch, time + 1);
  }

  private statusOf(index: number): number {
    return this.statuses + 2 * LINE * index;
  }

  /** An acquire waits for every earlier release of its object, so consecutive transactions release different ones. */
  private edgeOf(index: number, transaction: number): number {
    return this.statusOf(index) + (transaction % LINE);
  }
}
