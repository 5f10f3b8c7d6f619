import type { Commit } from '../../history.js';
import type { LoggedWrite } from '../../logs/entries.js';

/** One thread's transactions that wait to become visible together. */
export class CommitGroup {
  transactions = 0;
  readonly objects: number[] = [];
  readonly changes: LoggedWrite[] = [];
  readonly freed: number[] = [];
  /** Those that are not durable yet, under `groupPersist`. */
  readonly unlogged: Commit[] = [];

  add(objects: Iterable<number>, changes: readonly LoggedWrite[]): void {
    this.transactions++;
    this.objects.push(...objects);
    this.changes.push(...changes);
  }
}
