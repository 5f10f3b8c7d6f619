import type { Steps } from '../kit/index.js';

export type Step<Result = void> = Steps<Result>;

/**
 * What a transaction's code sees, whichever system runs it. An object is a few words, named by a number that is never
 * 0. Opening it gives a view, through which its fields are read and set. Opening it for writing outdates earlier views.
 * Any call can abort the transaction, by throwing.
 */
export interface Tx {
  read(object: number): Step<number>;
  write(object: number): Step<number>;
  /** A read that no concurrent transaction may invalidate. Under snapshot isolation that takes a write. */
  guard(object: number): Step<number>;
  get(view: number, field: number): number;
  set(view: number, field: number, value: number): void;
  /** The new object's fields hold anything until they are set. */
  allocate(words: number): Step<number>;
  free(object: number): Step;
  compute(instructions: number): void;
  /** Instructions that work on the field just read, and that the next read has to wait for. */
  chain(instructions: number, cycles?: number): void;
  /** A branch on the field just read, which a predictor gets wrong with this chance. */
  branch(chance: number): void;
}

/** Reads a field outside any transaction, and outside the trace. */
export type Peek = (object: number, field: number) => number;

/** A search ends at one of this many places, each as likely, and a predictor can bet on only one. */
export function endSearch(tx: Tx, places: number): void {
  tx.branch(1 - 1 / places);
}

export function* getField(tx: Tx, object: number, field: number): Step<number> {
  return tx.get(yield* tx.read(object), field);
}

export function* setField(tx: Tx, object: number, field: number, value: number): Step {
  tx.set(yield* tx.write(object), field, value);
}

/** Returns the new value. */
export function addToField(tx: Tx, view: number, field: number, amount: number): number {
  const sum = tx.get(view, field) + amount;
  tx.set(view, field, sum);
  return sum;
}

export function* create(tx: Tx, values: readonly number[]): Step<number> {
  const object = yield* tx.allocate(values.length);
  const view = yield* tx.write(object);
  for (let field = 0; field < values.length; field++) tx.set(view, field, values[field]);
  return object;
}
