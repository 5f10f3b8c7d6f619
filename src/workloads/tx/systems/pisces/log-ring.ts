import { LINE, roundUp, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import { replayEntries, requireRoom } from '../../logs/entries.js';

// A header is a line, so its words persist in the order in which they are stored. The timestamp goes last.
const START = 0;
const BYTES = WORD;
const PERSIST_TIME = 2 * WORD;
const BYTES_PER_HEADER = 1024;

export interface LoggedTransaction {
  time: number;
  redo(): void;
}

/** One thread's log: a ring of headers, and a ring of the entries that they point to. */
export class LogRing {
  readonly headers: number;
  /** A transaction's entries lie in one piece, of at most this size. */
  private readonly limit: number;
  private readonly entries: number;
  /** Positions count on through every lap. */
  private position = 0;
  private sealed = 0;
  private readonly live: { position: number; time: number }[] = [];

  static bytesFor(capacity: number): number {
    return capacity + (capacity / BYTES_PER_HEADER) * LINE;
  }

  constructor(
    private readonly base: number,
    private readonly capacity: number,
  ) {
    this.headers = capacity / BYTES_PER_HEADER;
    this.limit = capacity / 4;
    this.entries = base + this.headers * LINE;
  }

  /** Where the next transaction's entries go. */
  get start(): number {
    return this.entries + (this.position % this.capacity);
  }

  get newestTime(): number {
    return this.live.at(-1)?.time ?? 0;
  }

  /** Frees the transactions that persisted before `time`. */
  recycle(time: number): void {
    while (this.live.length > 0 && this.live[0].time < time) this.live.shift();
  }

  hasRoom(): boolean {
    const oldest = this.live[0]?.position ?? this.position;
    return this.live.length < this.headers && this.position + this.limit - oldest <= this.capacity;
  }

  require(bytes: number): void {
    requireRoom(bytes, this.limit);
  }

  /** Makes the entries at `start` count, once they are durable. The caller fences after it. */
  seal(thread: Thread, bytes: number, time: number): void {
    const header = this.base + (this.sealed++ % this.headers) * LINE;
    thread.store(header + START, this.start);
    thread.store(header + BYTES, bytes);
    thread.store(header + PERSIST_TIME, time);
    thread.flush(header, LINE);
    this.live.push({ position: this.position, time });
    this.position += roundUp(bytes, LINE);
    if ((this.position % this.capacity) + this.limit > this.capacity)
      this.position = roundUp(this.position, this.capacity);
  }

  /** What a crash has left of the transactions from `time` on. */
  survivors(thread: Thread, time: number): LoggedTransaction[] {
    return Array.from({ length: this.headers }, (_, index) => this.base + index * LINE)
      .filter((header) => thread.load(header + PERSIST_TIME) >= time)
      .map((header) => ({
        time: thread.load(header + PERSIST_TIME),
        redo: () => replayEntries(thread, thread.load(header + START), thread.load(header + BYTES)),
      }));
  }
}
