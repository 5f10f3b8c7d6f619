import { InputError } from '../../../support/errors.js';
import { roundUp } from '../../kit/index.js';
import type { HeapImage } from './image.js';
import { bytesOf, GRAIN, placeFor } from './layout.js';

/** What a thread takes from the heap at once. */
const CHUNK_BYTES = 4096;

interface Freed {
  object: number;
  at: number;
}

/** Hands out the heap's spare room. Its books are volatile and untraced. */
export class Allocator {
  private readonly sizes: Uint8Array;
  private top: number;
  private ticks = 0;
  /** When each thread's running transaction began, or Infinity. */
  private readonly beganAt: number[] = [];

  constructor(
    image: HeapImage,
    readonly capacity: number,
  ) {
    this.top = roundUp(image.bytes, CHUNK_BYTES);
    this.sizes = new Uint8Array(capacity / GRAIN);
    this.sizes.set(image.sizes.subarray(0, image.bytes / GRAIN));
  }

  wordsOf(object: number): number {
    return this.sizes[object / GRAIN];
  }

  arena(): Arena {
    const thread = this.beganAt.push(Infinity) - 1;
    const freed: Freed[][] = [];
    let [next, end] = [0, 0];
    return {
      begin: () => {
        this.beganAt[thread] = ++this.ticks;
      },
      end: () => {
        this.beganAt[thread] = Infinity;
      },
      allocate: (words) => {
        // A transaction that was running when an object was freed may still be reading it.
        const oldest = freed[words]?.[0];
        if (oldest && this.beganAt.every((began) => began > oldest.at)) {
          freed[words].shift();
          return oldest.object;
        }
        let object = placeFor(next, bytesOf(words));
        if (object + bytesOf(words) > end) {
          object = this.takeChunk();
          end = object + CHUNK_BYTES;
        }
        next = object + bytesOf(words);
        this.sizes[object / GRAIN] = words;
        return object;
      },
      free: (object) => {
        const words = this.wordsOf(object);
        freed[words] ??= [];
        freed[words].push({ object, at: this.ticks });
      },
    };
  }

  private takeChunk(): number {
    if (this.top + CHUNK_BYTES > this.capacity) throw new InputError('the heap is full; raise the parameter spare');
    this.top += CHUNK_BYTES;
    return this.top - CHUNK_BYTES;
  }
}

/** One thread's share of the allocator, which has to know when the thread's transactions begin and end. */
export interface Arena {
  begin(): void;
  end(): void;
  allocate(words: number): number;
  free(object: number): void;
}
