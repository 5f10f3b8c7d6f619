import { breathe } from '../../support/cleanup.js';
import { InputError, messageOf } from '../../support/errors.js';
import type { Cursor } from './cursor.js';
import type { History } from './history.js';
import { CrashImage } from './image.js';
import { inParallel } from './parallel.js';
import type { CrashPoints, Visit } from './points.js';
import type { Checker, CrashFailure, CrashState } from './result.js';
import { SearchStopped } from './stops.js';

const BREATH_MS = 50;

export type CrashVerdict = Pick<CrashFailure, 'message' | 'inRecovery'>;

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
  verdict: CrashVerdict;
  /** Its position in the search. */
  order: number;
  count: number;
}

export function stateOf({ calls }: History, image: CrashImage, event: number): CrashState {
  const begun = (name?: string, thread?: number): number => calls.count('beginAt', event, name, thread);
  const finished = (name?: string, thread?: number): number => calls.count('endAt', event, name, thread);
  const operations: CrashState['operations'] = () =>
    calls.callers().map(({ name, thread }) => {
      return { name, thread, begun: begun(name, thread), finished: finished(name, thread) };
    });
  return { image, event, begun, finished, operations };
}

export interface JudgeOptions {
  checker?: Checker;
  jobs: number;
  stopAfter: number;
  stop?: AbortSignal;
  onVisit?(cursor: Cursor): void;
}

/** Puts states before a checker, and keeps its verdicts. */
export class Judge {
  explored = 0;
  failed = 0;
  readonly jobs: number;
  private readonly failing = new Map<string, Failing>();
  private breathedAt = performance.now();

  constructor(
    readonly history: History,
    private readonly points: CrashPoints,
    private readonly options: JudgeOptions,
  ) {
    this.jobs = options.jobs;
  }

  /** Whether it wants no more states. */
  get isDone(): boolean {
    return this.failed >= this.options.stopAfter || this.options.stop?.aborted === true;
  }

  /** Returns whether it judged them all. */
  async run(visits: Iterable<Visit>): Promise<boolean> {
    const { checker, onVisit } = this.options;
    let judgedAll = true;
    const wanted = function* (judge: Judge): Iterable<Visit> {
      for (const visit of visits) {
        judgedAll = !judge.isDone;
        if (!judgedAll) return;
        yield visit;
      }
    };
    // Each visit must reach the checker before the next is drawn, because they share one cursor.
    await inParallel(wanted(this), this.jobs, async (visit) => {
      const order = this.explored++;
      onVisit?.(visit.cursor);
      try {
        const verdict = checker && (await this.verdict(visit.cursor, visit.event));
        if (verdict) this.keep({ ...visit, verdict, order, count: 1 });
      } catch (error) {
        this.explored--;
        throw error;
      }
      if (this.needsBreath()) await breathe();
    });
    if (this.needsBreath()) await breathe();
    return judgedAll;
  }

  /** In the order in which they were met, whichever job finished first. */
  groups(): Failing[] {
    return [...this.failing.values()].sort((a, b) => a.order - b.order);
  }

  /** What is wrong with the state that the cursor shows. */
  async verdict(cursor: Cursor, event: number): Promise<CrashVerdict | undefined> {
    try {
      const message = await this.options.checker?.(this.stateAt(cursor, event));
      if (message === false) return { message: 'the checker returned false' };
      return typeof message === 'string' ? { message } : undefined;
    } catch (error) {
      if (error instanceof InputError || error instanceof SearchStopped) throw error;
      return { message: messageOf(error), ...(error instanceof RecoveryFailure && { inRecovery: error.failure }) };
    }
  }

  stateAt(cursor: Cursor, event: number): CrashState {
    return stateOf(this.history, new CrashImage(this.history.pools, cursor.memory), event);
  }

  private needsBreath(): boolean {
    if (performance.now() - this.breathedAt < BREATH_MS) return false;
    this.breathedAt = performance.now();
    return true;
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
