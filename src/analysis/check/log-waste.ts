import { siteLine } from '../../trace/site-line.js';
import type { Ledger } from './ledger.js';
import { Occurrence } from './occurrence.js';
import type { RuleTally } from './tally.js';
import type { Transaction } from './transactions.js';

/** The library fills and removes a range of its log right after adding it. */
const RECENT_LOGS = 8;

/** A call of libpmemobj's TX_ADD that is under way. */
interface Call {
  callers: number;
  at: Occurrence;
  adds: boolean;
  transaction: Transaction;
  /** How many logs the transaction had before. */
  earlierLogs: number;
}

/**
 * Finds lines whose adding of ranges to transactions is never of use. One that is needed on some paths cannot just
 * be removed, so it is not reported.
 */
export class LogWaste {
  private readonly unused: RuleTally;
  private readonly duplicate: RuleTally;
  /** The call stacks from which a range was added that was then stored to, and one that was new. */
  private readonly usedAt = new Set<number>();
  private readonly newAt = new Set<number>();
  private readonly calls: (Call | undefined)[] = [];

  constructor(private readonly ledger: Ledger) {
    this.unused = ledger.tallies['unused-log'].draft();
    this.duplicate = ledger.tallies['duplicate-log'].draft();
  }

  /**
   * Sees a thread enter and leave TX_ADD. libpmemobj announces only ranges that are new, so a duplicate
   * shows as a call, known by its loads, that announces nothing.
   */
  follow(thread: number, transaction: Transaction, site: number, event: number, callers: number): void {
    const { ledger, calls } = this;
    while (calls.length <= thread) calls.push(undefined);
    const call = calls[thread];
    if (callers === (call?.callers ?? 0)) return;
    if (call && !call.adds) this.addedNothing(call);
    calls[thread] = undefined;
    if (callers === 0) return;
    const { id, operations } = ledger.durability.threads.all[thread];
    const at = new Occurrence();
    at.site = site;
    at.event = event;
    at.thread = id;
    at.operation = operations.length > 0 ? operations[0] : -1;
    calls[thread] = { callers, at, adds: false, transaction, earlierLogs: transaction.logs.length };
  }

  /** `at` is a range that is about to be added. */
  added(thread: number, transaction: Transaction, at: Occurrence): void {
    const { addsRange, isLibrarysOwn } = this.ledger.stacks.of(at.site);
    const call = this.calls[thread];
    if (call) call.adds = true;
    if (isLibrarysOwn && !addsRange) {
      transaction.hasAllocated = true;
      return;
    }
    const end = at.place + at.bytes;
    if (!addsRange && transaction.ranges.firstOutside(at.place, end) === end) {
      // A hand-made log pays for each duplicate in full, so any one counts.
      this.ledger.tallies['duplicate-log'].add(at);
      return;
    }
    this.newAt.add(at.site);
    transaction.logs.push(new Occurrence().copy(at));
  }

  /** A range that TX_ADD itself stores to or removes is the library's log, and none of the caller's. */
  touched(thread: number, from: number, to: number): boolean {
    const call = thread < this.calls.length ? this.calls[thread] : undefined;
    if (!call) return false;
    const { logs } = call.transaction;
    for (let index = logs.length - 1; index >= Math.max(call.earlierLogs, logs.length - RECENT_LOGS); index--) {
      if (logs[index].place < to && logs[index].place + logs[index].bytes > from) {
        logs.copyWithin(index, index + 1);
        logs.pop();
      }
    }
    return true;
  }

  ended({ logs, stored }: Transaction): void {
    for (const log of logs) {
      const end = log.place + log.bytes;
      if (stored.firstInside(log.place, end) < end) this.usedAt.add(log.site);
      else this.unused.add(log);
    }
  }

  finish(): void {
    this.report(this.unused, this.usedAt);
    this.report(this.duplicate, this.newAt);
  }

  /** A function that cannot know whether its object is new to the transaction is right to add it. */
  private addedNothing({ at, transaction }: Call): void {
    const { stacks } = this.ledger;
    const last = transaction.logs.at(-1);
    const followsOwnAdd = last && stacks.of(last.site).userFunction === stacks.of(at.site).userFunction;
    if (transaction.hasAllocated && !followsOwnAdd) this.newAt.add(at.site);
    else this.duplicate.add(at);
  }

  private report(draft: RuleTally, needed: Set<number>): void {
    const { trace, tallies } = this.ledger;
    const lineOf = (site: number): string => siteLine(trace, site);
    const neededLines = new Set([...needed].map(lineOf));
    for (const group of draft.groups.values()) {
      if (group.site === 0 || !neededLines.has(lineOf(group.site))) tallies[draft.rule].absorbGroup(group);
    }
  }
}
