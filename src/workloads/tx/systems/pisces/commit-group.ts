import type { Commit } from '../../history.js';
import type { Change } from '../../logs/entries.js';

/** One thread's transactions that wait to become visible together. */
export class CommitGroup {
  transactions = 0;
  readonly objects: number[] = [];
  readonly changes: Change[] = [];
  readonly freed: number[] = [];
  /** Those that are not durable yet, under `groupPersist`. */
  readonly unlogged: Commit[] = [];

  add(objects: Iterable<number>, changes: readonly Change[]): void {
    this.transactions++;
    this.objects.push(...objects);
    this.changes.push(...changes);
  }
}
