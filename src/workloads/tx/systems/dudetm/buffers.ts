import { LINE, roundUp, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import { requireRoom, restore, retire } from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import { EDGES, ProgressWord } from './progress.js';

// A transaction's record is pairs of words: its number and how many entries follow, then addresses and values.
export const PAIR = 2 * WORD;
const DEFAULT_BYTES = 64 * 1024;
/** The persistent buffers together hold this many times what one volatile buffer does, as in the Pisces paper. */
const PERSISTENT_BUFFERS = 32;

class Ring {
  constructor(
    private readonly base: number,
    readonly capacity: number,
  ) {}

  /** Positions count on through every lap. */
  at(position: number): number {
    return this.base + (position % this.capacity);
  }
}

/** The way of one client's records. A position means the same in both rings. */
export interface Lane {
  volatile: Ring;
  persistent: Ring;
  committed: ProgressWord;
  /** The persist thread's progress, once as the client sees it and once as the reproduce thread does. */
  drained: ProgressWord;
  persisted: ProgressWord;
  recycled: ProgressWord;
  /** Durable words: where the persistent ring's records start and end. */
  head: number;
  tail: number;
}

export class Buffers {
  readonly lanes: Lane[];
  /** A durable word: the last transaction that needs no redo. */
  readonly reproduced: number;

  constructor(platform: Platform) {
    const { threads } = platform.options;
    const memory = platform.logMemory('pm');
    const bytes = platform.logBytes(DEFAULT_BYTES);
    const persistentBytes = bytes * Math.ceil(PERSISTENT_BUFFERS / threads);
    const volatile = platform.perThread('dram', 'volatile-log', bytes);
    const persistent = platform.perThread(memory, 'log', persistentBytes);
    const counts = platform.perThread('dram', 'progress', 4 * (EDGES + LINE));
    const tableBytes = roundUp(WORD * threads, LINE);
    this.reproduced = platform.region(memory, 'log-ends', LINE + 2 * tableBytes);
    this.lanes = counts.map((base, index) => {
      const [committed, drained, persisted, recycled] = [0, 1, 2, 3].map(
        (n) => new ProgressWord(base + n * (EDGES + LINE)),
      );
      const head = this.reproduced + LINE + WORD * index;
      const rings = {
        volatile: new Ring(volatile[index], bytes),
        persistent: new Ring(persistent[index], persistentBytes),
      };
      return { ...rings, committed, drained, persisted, recycled, head, tail: head + tableBytes };
    });
  }

  /** Redoes records in the order of their numbers, up to the first that is missing. */
  recover(thread: Thread): void {
    const records = new Map<number, number[]>();
    for (const { persistent, head, tail } of this.lanes) {
      for (let position = thread.load(head); position < thread.load(tail); position += PAIR) {
        const header = persistent.at(position);
        const entries = Array.from({ length: thread.load(header + WORD) }, (_, n) =>
          persistent.at(position + PAIR * (n + 1)),
        );
        records.set(thread.load(header), entries);
        position += PAIR * entries.length;
      }
    }
    let id = thread.load(this.reproduced);
    while (records.has(id + 1)) {
      for (const entry of records.get(++id) ?? []) restore(thread, thread.load(entry), thread.load(entry + WORD));
    }
    retire(thread, this.reproduced, id);
    for (const { head, tail } of this.lanes) restore(thread, head, thread.load(tail));
    thread.fence();
  }
}

export function recordBytes(lane: Lane, entries: number): number {
  const bytes = PAIR * (1 + entries);
  requireRoom(bytes, lane.volatile.capacity / 2);
  return bytes;
}

/** Copies positions from the volatile ring to the persistent one, whose size is a multiple of it. */
export function transfer(thread: Thread, { volatile, persistent }: Lane, from: number, to: number): void {
  while (from < to) {
    const bytes = Math.min(to, roundUp(from + 1, volatile.capacity)) - from;
    thread.copy(persistent.at(from), volatile.at(from), bytes);
    thread.flush(persistent.at(from), bytes);
    from += bytes;
  }
}
