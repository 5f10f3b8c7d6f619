import { breathe } from '../../support/cleanup.js';
import { InputError, messageOf } from '../../support/errors.js';
import type { Extent } from '../durability/places.js';
import type { Cursor } from './cursor.js';
import type { History } from './history.js';
import { CrashImage, type Pool, poolsOf } from './image.js';
import type { CrashPoints, Visit } from './points.js';
import type { Checker, CrashFailure, CrashState } from './result.js';

const BREATH_MS = 50;

export type Verdict = Pick<CrashFailure, 'message' | 'inRecovery'>;

/** Thrown by a checker whose recovery was sound until a second crash interrupted it. */
export class RecoveryFailure extends Error {
  constructor(readonly failure: CrashFailure) {
    super(failure.message);
  }
}

/** The first failing state at one site, and how many failed there. */
export interface Failing {
  event: number;
  persisted: number[];
  verdict: Verdict;
  /** Its position in the search. */
  order: number;
  count: number;
}

/** Puts states before a checker, and keeps its verdicts. */
export class Judge {
  explored = 0;
  failed = 0;
  private readonly failing = new Map<string, Failing>();
  private pools: Map<Pool, Extent> | undefined;
  private callers: { name: string; thread: number }[] | undefined;

  constructor(
    readonly history: History,
    private readonly points: CrashPoints,
    private readonly checker: Checker | undefined,
  ) {}

  async run(
    visits: Iterable<Visit>,
    jobs: number,
    stopAfter: number,
    onVisit: (cursor: Cursor) => void,
  ): Promise<void> {
    const iterator = visits[Symbol.iterator]();
    let breathedAt = performance.now();
    let broken = false;
    // Each visit must reach the checker before the next is drawn, because they share one cursor.
    const work = async (): Promise<void> => {
      while (!broken && this.failed < stopAfter) {
        const { done, value: visit } = iterator.next();
        if (done) return;
        const order = this.explored++;
        onVisit(visit.cursor);
        const verdict = this.checker && (await this.verdict(visit.cursor, visit.event));
        if (verdict) this.keep({ ...visit, verdict, order, count: 1 });
        if (performance.now() - breathedAt < BREATH_MS) continue;
        await breathe();
        breathedAt = performance.now();
      }
    };
    const errors: unknown[] = [];
    const giveUp = (error: unknown): void => {
      broken = true;
      errors.push(error);
    };
    await Promise.all(Array.from({ length: jobs }, () => work().catch(giveUp)));
    if (broken) throw errors[0];
  }

  /** In the order in which they were met, whichever job finished first. */
  groups(): Failing[] {
    return [...this.failing.values()].sort((a, b) => a.order - b.order);
  }

  imageAt(cursor: Cursor): CrashImage {
    this.pools ??= poolsOf(this.history);
    return new CrashImage(this.history, this.pools, cursor.memory);
  }

  /** What is wrong with the state that the cursor shows. */
  async verdict(cursor: Cursor, event: number): Promise<Verdict | undefined> {
    try {
      const message = await this.checker?.(this.stateAt(cursor, event));
      if (message === false) return { message: 'the checker returned false' };
      return typeof message === 'string' ? { message } : undefined;
    } catch (error) {
      if (error instanceof InputError) throw error;
      return { message: messageOf(error), ...(error instanceof RecoveryFailure && { inRecovery: error.failure }) };
    }
  }

  private stateAt(cursor: Cursor, event: number): CrashState {
    const { calls } = this.history;
    const begun = (name?: string, thread?: number): number => calls.count('beginAt', event, name, thread);
    const finished = (name?: string, thread?: number): number => calls.count('endAt', event, name, thread);
    const operations: CrashState['operations'] = () => {
      this.callers ??= [...new Map(calls.all.map((call) => [`${call.thread} ${call.name}`, call])).values()];
      return this.callers.map(({ name, thread }) => {
        return { name, thread, begun: begun(name, thread), finished: finished(name, thread) };
      });
    };
    return { image: this.imageAt(cursor), event, begun, finished, operations };
  }

  private keep({ event, persisted, verdict, order, count }: Failing): void {
    this.failed++;
    const { kind, site } = this.points.describe(event);
    const key = site ? `${kind} ${site}` : (this.points.endedAt(event)?.name ?? `at ${event}`);
    const known = this.failing.get(key);
    const first = known && known.order < order ? known : { event, persisted, verdict, order };
    this.failing.set(key, { ...first, count: count + (known?.count ?? 0) });
  }
}
