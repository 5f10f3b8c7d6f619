import type { ReadySource } from './survey.js';

/** Turns points into work done, for an estimate of the time left: by events, where every trace says how many it has. */
export class Meter {
  private readonly sized: boolean;
  private readonly running = new Map<Float64Array, number>();
  private total = 0;
  private finished = 0;
  private reported = -1;

  constructor(
    sources: readonly ReadySource[],
    private readonly onProgress?: (done: number, total: number) => void,
  ) {
    this.sized = sources.every(({ events }) => events);
    for (const source of sources) this.total += this.work(source, source.points.length);
  }

  work({ events }: ReadySource, points: number): number {
    return points * (this.sized ? (events as number) : 1);
  }

  /** Points that need no replay leave the total: counted as done, they would make the rest look quick. */
  drop(source: ReadySource, points: number): void {
    this.total -= this.work(source, points);
  }

  finish(source: ReadySource, points: number): void {
    this.finished += this.work(source, points);
  }

  /** Gives `replay` a cell of shared memory for the events that it has read. */
  async watch<T>(source: ReadySource, points: number, replay: (eventsRead: Float64Array) => Promise<T>): Promise<T> {
    const eventsRead = new Float64Array(new SharedArrayBuffer(8));
    this.running.set(eventsRead, this.work(source, points) / (source.events || Infinity));
    try {
      return await replay(eventsRead);
    } finally {
      this.running.delete(eventsRead);
    }
  }

  report(): void {
    let done = this.finished;
    for (const [[events], workPerEvent] of this.running) done += events * workPerEvent;
    if (done !== this.reported) this.onProgress?.(done, this.total);
    this.reported = done;
  }
}
