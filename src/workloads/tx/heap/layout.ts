import { LINE, roundUp } from '../../kit/index.js';

// An object is named by its offset in the heap. There it has a header word, which is the system's, then its fields.

export const WORD = 8;
/** Objects start at multiples of this. */
export const GRAIN = 16;

export function bytesOf(words: number): number {
  return roundUp(WORD * (words + 1), GRAIN);
}

/** The first offset from `free` on that suits the size, so that an object of 32 or 64 bytes lies within a line. */
export function placeFor(free: number, bytes: number): number {
  return roundUp(free, Math.min(LINE, bytes & -bytes));
}
