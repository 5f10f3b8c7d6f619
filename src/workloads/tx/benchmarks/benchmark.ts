import type { Random } from '../../../support/random.js';
import type { HeapImage } from '../heap/image.js';
import type { TxMap } from '../structures/map.js';
import type { Peek, Step, Tx } from '../transaction.js';

/** It runs again after every abort, so it must change nothing but through `tx`. */
export type Body<T> = (tx: Tx) => Step<T>;

/** A thread, as a benchmark sees it. */
export interface Client {
  readonly index: number;
  readonly threads: number;
  readonly random: Random;
  /** Takes on one of the run's transactions, if any is left, so that all clients end at about the same time. */
  takeTurn(): boolean;
  /** Both run a transaction until it commits, as an operation of that name. */
  query<T>(name: string, body: Body<T>): Step<T>;
  update<T>(name: string, body: Body<T>): Step<T>;
  compute(instructions: number): void;
  /** Waits for all other clients, and until what they have committed is visible. */
  barrier(): Step;
}

/** It keeps no state of its own but addresses, because one loaded heap serves many runs. */
export interface Benchmark {
  /** Does this client's part of `ops` transactions. */
  work(client: Client, ops: number): Step;
  /** What the heap holds, as plain data. Throws if that is inconsistent. */
  audit(peek: Peek): unknown;
}

/** What a benchmark has to load its initial data with. */
export interface Loader {
  heap: HeapImage;
  random: Random;
  /** A new, empty instance of the chosen structure, for about this many keys. */
  table(keys: number): TxMap;
}

/** A new row of `words` fields, which start with `values`, under `key`. */
export function loadRow(heap: HeapImage, table: TxMap, key: number, words: number, values: number[]): void {
  heap.run(table.put(heap, key, heap.object(words, values)));
}
