import { LINE, type Region, roundUp, type Steps, type Thread } from '../kit/index.js';

/**
 * A word's line has a slot for its data and one for the descriptor that last claimed it. The data is stamped with the
 * descriptor that wrote it, which stands for the thesis's valid bit: where the two differ, the descriptor counts.
 */
const [DATA, CLAIM] = [0, 8];
export const MOST_VALUE = 2 ** 24;
/** A descriptor is a status and a count, then for each word its line, its expected data and its new value. */
const [STATUS, COUNT, ENTRIES, ENTRY_BYTES] = [0, 8, 16, 24];
const [UNDECIDED, SUCCEEDED, FAILED] = [0, 1, 2];

export interface WordSwap {
  line: number;
  /** As `read` gave it. */
  expected: number;
  value: number;
}

export const valueIn = (data: number): number => data % MOST_VALUE;
const stampIn = (data: number): number => Math.floor(data / MOST_VALUE);

/** Lock-free: whoever meets a descriptor finishes its work, after a crash too. Descriptors are never reused. */
export class MultiWordCas {
  private readonly stride: number;

  static descriptorBytes(words: number): number {
    return roundUp(ENTRIES + words * ENTRY_BYTES, LINE);
  }

  constructor(
    private readonly descriptors: Region,
    mostWords: number,
  ) {
    this.stride = MultiWordCas.descriptorBytes(mostWords);
  }

  /** Returns a word's stamped data. */
  *read(t: Thread, line: number): Steps<number> {
    for (;;) {
      const data = t.load(line + DATA);
      yield;
      const claim = t.load(line + CLAIM);
      if (claim === stampIn(data)) return data;
      t.count('helped');
      yield* this.execute(t, claim);
    }
  }

  /** Writes a durable descriptor, and returns its serial number. */
  describe(t: Thread, changes: WordSwap[]): number {
    const descriptor = this.descriptors.alloc(this.stride);
    t.store(descriptor + COUNT, changes.length);
    for (const [index, { line, expected, value }] of changes.toSorted((a, b) => a.line - b.line).entries()) {
      const entry = descriptor + ENTRIES + index * ENTRY_BYTES;
      t.store(entry, line);
      t.store(entry + 8, expected);
      t.store(entry + 16, value);
    }
    t.persist(descriptor, ENTRIES + changes.length * ENTRY_BYTES);
    return 1 + (descriptor - this.descriptors.base) / this.stride;
  }

  /** Claims the words, decides, and writes them. Any number of threads can do so at once. */
  *execute(t: Thread, serial: number): Steps<boolean> {
    const descriptor = this.addressOf(serial);
    const changes = Array.from({ length: t.follow(descriptor + COUNT) }, (_, index): WordSwap => {
      const entry = descriptor + ENTRIES + index * ENTRY_BYTES;
      return { line: t.load(entry), expected: t.load(entry + 8), value: t.load(entry + 16) };
    });
    if (changes.length === 0) throw new RangeError(`a word is claimed by descriptor ${serial}, which is empty`);

    if (t.load(descriptor + STATUS) === UNDECIDED) {
      const claimed = yield* this.claim(t, serial, changes);
      // The locked instruction waits for the claims' flushes.
      t.cas(descriptor + STATUS, UNDECIDED, claimed ? SUCCEEDED : FAILED);
      yield;
    }
    const succeeded = this.hasSucceeded(t, serial);
    t.persist(descriptor + STATUS);

    for (const { line, expected, value } of changes) {
      const data = t.load(line + DATA);
      yield;
      if (t.load(line + CLAIM) !== serial) continue;
      yield;
      t.cas(line + DATA, data, serial * MOST_VALUE + (succeeded ? value : valueIn(expected)));
      t.flush(line);
    }
    t.fence();
    return succeeded;
  }

  hasSucceeded(t: Thread, serial: number): boolean {
    return t.load(this.addressOf(serial) + STATUS) === SUCCEEDED;
  }

  private *claim(t: Thread, serial: number, changes: WordSwap[]): Steps<boolean> {
    for (const { line, expected } of changes) {
      yield;
      if (!t.cas(line + CLAIM, stampIn(expected), serial) && t.load(line + CLAIM) !== serial) return false;
      t.flush(line);
    }
    yield;
    return true;
  }

  private addressOf(serial: number): number {
    return this.descriptors.base + (serial - 1) * this.stride;
  }
}
