import { InputError } from '../../../support/errors.js';
import { LINE } from '../../kit/index.js';
import type { Peek, Step, Tx } from '../transaction.js';
import { bytesOf, GRAIN, placeFor, WORD } from './layout.js';

const MOST_BYTES = 2 ** 29;

export interface ObjectArray {
  length: number;
  at(index: number): number;
}

/** A step that is over before it starts. One serves every call, which makes loading several times faster. */
const immediate = {
  done: true,
  value: 0,
  next: () => immediate,
  [Symbol.iterator]: () => immediate,
};

function immediately<T>(value: number): Step<T> {
  immediate.value = value;
  return immediate as unknown as Step<T>;
}

/** The heap before a run. Structures work on it as in a transaction, but directly and untraced. */
export class HeapImage implements Tx {
  bytes = LINE;
  words = new Float64Array(1024);
  /** The number of fields of the object at each grain. */
  sizes = new Uint8Array((1024 * WORD) / GRAIN);
  private asBytes: Uint8Array | undefined;

  readonly peek: Peek = (object, field) => this.get(object, field);

  /** A new object whose fields start with `values`, and are 0 after those. */
  object(words: number, values: readonly number[] = []): number {
    const object = placeFor(this.bytes, bytesOf(words));
    this.bytes = object + bytesOf(words);
    if (this.bytes > this.words.byteLength) this.grow();
    this.sizes[object / GRAIN] = words;
    for (let field = 0; field < values.length; field++) this.set(object, field, values[field]);
    return object;
  }

  array(length: number, words: number): ObjectArray {
    const first = this.object(words);
    for (let index = 1; index < length; index++) this.object(words);
    const stride = bytesOf(words);
    return { length, at: (index) => first + index * stride };
  }

  /** The heap as bytes. Call it once loading is over. */
  encoded(): Uint8Array {
    if (this.asBytes) return this.asBytes;
    const view = new DataView(new ArrayBuffer(this.bytes));
    for (let offset = 0; offset < this.bytes; offset += WORD) {
      view.setUint32(offset, this.words[offset / WORD], true);
      view.setUint32(offset + 4, this.words[offset / WORD] / 2 ** 32, true);
    }
    this.asBytes = new Uint8Array(view.buffer);
    return this.asBytes;
  }

  run<T>(step: Step<T>): T {
    return step.next().value as T;
  }

  read(object: number): Step<number> {
    return immediately(object);
  }

  write(object: number): Step<number> {
    return immediately(object);
  }

  guard(object: number): Step<number> {
    return immediately(object);
  }

  get(view: number, field: number): number {
    return this.words[view / WORD + 1 + field];
  }

  set(view: number, field: number, value: number): void {
    this.words[view / WORD + 1 + field] = value;
  }

  allocate(words: number): Step<number> {
    return immediately(this.object(words));
  }

  free(): Step {
    return immediately(0);
  }

  compute(): void {}

  chain(): void {}

  branch(): void {}

  private grow(): void {
    const { words, sizes } = this;
    if (words.byteLength >= MOST_BYTES) {
      throw new InputError(`the initial data needs more than the limit of ${MOST_BYTES / 2 ** 20} MiB; lower its size`);
    }
    this.words = new Float64Array(2 * words.length);
    this.words.set(words);
    this.sizes = new Uint8Array(2 * sizes.length);
    this.sizes.set(sizes);
  }
}
