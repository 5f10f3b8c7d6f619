/** A thread of a benchmark, and how far the replay has got with it. */
interface Progress {
  clockNs: number;
  /** Ticks that are written but not yet replayed. */
  queued: number;
  /** What a tick has lately taken; unknown until two are replayed. */
  tickNs?: number;
  replayed: number;
}

/**
 * Says which thread's events to write next. Threads may differ in speed a hundredfold, and only the replay knows by
 * how much. So each marks a tick now and then, and the one whose written events will run out first goes next.
 */
export class Pacer {
  private readonly threads: Progress[];

  constructor(threads: number) {
    this.threads = Array.from({ length: threads }, () => ({ clockNs: 0, queued: 0, replayed: 0 }));
  }

  written(thread: number): void {
    this.threads[thread].queued++;
  }

  replayed(thread: number, atNs: number): void {
    const progress = this.threads[thread];
    const tookNs = atNs - progress.clockNs;
    if (progress.replayed++ > 0) progress.tickNs = 0.75 * (progress.tickNs ?? tookNs) + 0.25 * tookNs;
    progress.clockNs = atNs;
    progress.queued--;
  }

  /** One of the first `count` threads. Those of unknown speed come first, in turn. */
  next(count: number): number {
    let [chosen, earliest] = [0, Number.POSITIVE_INFINITY];
    for (let thread = 0; thread < count; thread++) {
      const { clockNs, queued, tickNs } = this.threads[thread];
      const runsOutAt = tickNs === undefined ? -1 / (1 + queued) : clockNs + queued * tickNs;
      if (runsOutAt < earliest) [chosen, earliest] = [thread, runsOutAt];
    }
    return chosen;
  }
}
