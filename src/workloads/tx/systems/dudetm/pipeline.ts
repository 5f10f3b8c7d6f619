import { LINE, type Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import type { Commit } from '../../history.js';
import { flushLines } from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import type { Step } from '../../transaction.js';
import { type Buffers, type Lane, PAIR, recordBytes, transfer } from './buffers.js';

/** The persist thread takes this many transactions at once, unless a buffer is half full before. */
const BATCH = 64;
const ENTRY_INSTRUCTIONS = 6;
const RECORD_INSTRUCTIONS = 20;

interface LogRecord {
  lane: Lane;
  start: number;
  end: number;
  commit: Commit;
}

/** Takes committed transactions from the clients' volatile buffers to the persistent ones, and from there home. */
export class Pipeline {
  /** Records by number, from their commit until they are reproduced. */
  private readonly records = new Map<number, LogRecord>();
  private unpersisted: LogRecord[] = [];
  private committed = 0;
  private durable = 0;
  private reproduced = 0;
  private urgent = false;
  private stopped = false;
  /** Whether anything has happened that may let the persist thread go on. */
  private news = false;

  /** Without a `heap`, the reproduce thread frees the records without applying them. */
  constructor(
    private readonly platform: Platform,
    private readonly buffers: Buffers,
    private readonly heap: number | undefined,
  ) {}

  *reserve(thread: Thread, lane: Lane, entries: number): Step {
    const needed = lane.committed.value + recordBytes(lane, entries) - lane.volatile.capacity;
    if (lane.drained.value < needed) this.hurry();
    yield* lane.drained.reach(thread, needed);
  }

  /** `entries` has offsets in the heap and values, by turns. */
  append(thread: Thread, lane: Lane, id: number, entries: readonly number[], commit: Commit): void {
    const start = lane.committed.value;
    const words = [id, entries.length / 2, ...entries.map((word, index) => word + (index % 2 ? 0 : (this.heap ?? 0)))];
    for (const [index, word] of words.entries()) thread.store(lane.volatile.at(start + WORD * index), word);
    const record = { lane, start, end: start + WORD * words.length, commit };
    lane.committed.advance(thread, record.end);
    thread.count('log-entries', words.length / 2);
    this.records.set(id, record);
    this.committed = id;
    const halfFull = 2 * (record.end - lane.drained.value) >= lane.volatile.capacity;
    if (this.unpersisted.push(record) >= BATCH || halfFull) this.hurry();
  }

  /** Waits until everything committed so far is reproduced. */
  *catchUp(thread: Thread): Step {
    this.hurry();
    yield* thread.until(() => this.reproduced === this.committed);
    thread.acquire(this.buffers.reproduced);
  }

  stop(): void {
    this.stopped = true;
    this.hurry();
  }

  *persist(thread: Thread): Step {
    while (!this.stopped || this.unpersisted.length > 0) {
      yield* thread.until(() => this.urgent && this.news);
      this.news = false;
      const ends = this.takeBatch();
      if (ends.size === 0) continue;
      const batch = this.platform.history.begin(thread, 'persist');
      for (const [lane, end] of ends) {
        yield* lane.committed.reach(thread, end);
        yield* lane.recycled.reach(thread, end - lane.persistent.capacity);
        thread.compute(RECORD_INSTRUCTIONS);
        transfer(thread, lane, lane.persisted.value, end);
      }
      thread.fence();
      yield;
      this.setDurably(
        thread,
        [...ends].map(([lane, end]) => [lane.tail, end]),
      );
      thread.end();
      for (const [lane, end] of ends) {
        lane.drained.advance(thread, end);
        lane.persisted.advance(thread, end);
      }
      for (let next = this.nextDurable(); next; next = this.nextDurable()) {
        next.commit.durable = batch;
        this.durable++;
      }
    }
  }

  *reproduce(thread: Thread): Step {
    const ends = new Map<Lane, number>();
    const finished = (): boolean => this.stopped && this.reproduced === this.committed;
    for (;;) {
      if (this.durable === this.reproduced) yield* thread.until(() => this.durable > this.reproduced || finished());
      if (finished()) return thread.fence();
      const { lane, start, end } = this.records.get(this.reproduced + 1) as LogRecord;
      yield* lane.persisted.reach(thread, end);
      thread.begin('reproduce');
      thread.compute(RECORD_INSTRUCTIONS);
      const entries = thread.load(lane.persistent.at(start) + WORD);
      if (this.heap !== undefined) this.apply(thread, lane, start + PAIR, entries);
      thread.end();
      ends.set(lane, end);
      if (4 * (end - lane.recycled.value) >= lane.persistent.capacity) this.recycle(thread, ends, this.reproduced + 1);
      this.records.delete(++this.reproduced);
      if (this.reproduced === this.committed) thread.release(this.buffers.reproduced);
      yield;
    }
  }

  private hurry(): void {
    this.urgent = this.news = true;
  }

  /** How far each lane's waiting records fit its persistent ring. */
  private takeBatch(): Map<Lane, number> {
    const ends = new Map<Lane, number>();
    this.unpersisted = this.unpersisted.filter(({ lane, end }) => {
      const fits = end - lane.recycled.value <= lane.persistent.capacity;
      if (fits) ends.set(lane, end);
      return !fits;
    });
    this.urgent = this.unpersisted.length > 0;
    return ends;
  }

  private nextDurable(): LogRecord | undefined {
    const record = this.records.get(this.durable + 1);
    return record && record.end <= record.lane.persisted.value ? record : undefined;
  }

  private apply(thread: Thread, lane: Lane, first: number, entries: number): void {
    const lines = new Set<number>();
    for (let index = 0; index < entries; index++) {
      const entry = lane.persistent.at(first + PAIR * index);
      const address = thread.load(entry);
      thread.compute(ENTRY_INSTRUCTIONS);
      thread.store(address, thread.load(entry + WORD));
      if (this.platform.options.combine) lines.add(address - (address % LINE));
      else thread.flush(address, WORD);
    }
    flushLines(thread, lines);
  }

  /** The number goes first: a ring that had dropped a later record than another would have it overwritten in a redo. */
  private recycle(thread: Thread, ends: Map<Lane, number>, id: number): void {
    // Until a record is freed, recovery would redo it, so its data needs no earlier fence.
    thread.fence();
    this.setDurably(thread, [[this.buffers.reproduced, id]]);
    this.setDurably(
      thread,
      [...ends].map(([lane, end]) => [lane.head, end]),
    );
    for (const [lane, end] of ends) lane.recycled.advance(thread, end);
    ends.clear();
    this.news = true;
  }

  private setDurably(thread: Thread, words: number[][]): void {
    for (const [address, value] of words) thread.store(address, value);
    flushLines(thread, new Set(words.map(([address]) => address - (address % LINE))));
    thread.fence();
  }
}
