import { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace } from '../../trace/trace.js';

/** The operation that examples/pmdk/harness.c puts around each case. */
export const CASE_OPERATION = 'case';
const COLUMNS = ['thread', 'kind', 'addr', 'size', 'site', 'gap', 'dep', 'chain', 'wait', 'flags', 'label'] as const;

/** Walks through a trace once, and remembers what is mapped. */
class Cursor {
  private batch = new EventBatch(0);
  private row = 0;
  private copy = new EventBatch(0);
  private mapped: EventBatch[] = [];
  private readonly source: AsyncIterator<EventBatch>;

  constructor(private readonly trace: Trace) {
    this.source = trace.batches({ values: false })[Symbol.asyncIterator]();
  }

  /** Moves to the start of the next case, if there is one. */
  async findCase(): Promise<boolean> {
    while (await this.hasRows()) if (this.advanceTo(Kind.Begin)) return true;
    return false;
  }

  /** The events of the case that was found, after those of its regions. */
  async *readCase(): AsyncIterable<EventBatch> {
    yield* this.mapped;
    while (await this.hasRows()) {
      const first = this.row;
      const ended = this.advanceTo(Kind.End);
      yield this.rows(first, this.row);
      if (ended) return;
    }
    throw new Error(`${this.trace.name} ends inside a case`);
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }

  private async hasRows(): Promise<boolean> {
    while (this.row === this.batch.length) {
      const next = await this.source.next();
      if (next.done) return false;
      this.batch = next.value;
      this.row = 0;
    }
    return true;
  }

  /** Moves past the next begin or end of a case in this batch, or to the batch's end. */
  private advanceTo(marker: Kind): boolean {
    const { kind, label, length } = this.batch;
    for (let row = this.row; row < length; row++) {
      if (kind[row] < Kind.Begin) continue;
      if (kind[row] === Kind.Region || kind[row] === Kind.Unmap) this.noteMapping(row);
      if (kind[row] !== marker || this.trace.labels.get(label[row]) !== CASE_OPERATION) continue;
      this.row = row + 1;
      return true;
    }
    this.row = length;
    return false;
  }

  private noteMapping(row: number): void {
    const { batch } = this;
    const start = batch.address(row);
    const end = start + BigInt(batch.size[row]);
    this.mapped = this.mapped.filter((old) => old.address(0) < start || old.address(0) + BigInt(old.size[0]) > end);
    const event = new EventBatch(1);
    event.push(batch.thread[row], batch.kind[row], batch.addr[2 * row], batch.addr[2 * row + 1], batch.size[row]);
    event.label[0] = batch.label[row];
    this.mapped.push(event);
  }

  private rows(first: number, end: number): EventBatch {
    const { batch } = this;
    if (first === 0 && end === batch.length) return batch;
    if (this.copy.capacity < batch.capacity) this.copy = new EventBatch(batch.capacity);
    for (const name of COLUMNS) {
      const width = batch[name].length / batch.capacity;
      this.copy[name].set(batch[name].subarray(first * width, end * width));
    }
    this.copy.length = end - first;
    return this.copy;
  }
}

/**
 * Each case of a recording as a trace of its own, without values. Replayed alone, a case starts with empty caches
 * and buffers, so its result does not depend on those before it. Read each at most once, to its end, before the next.
 */
export async function* caseTraces(trace: Trace): AsyncIterable<Trace> {
  const cursor = new Cursor(trace);
  const { name, sites, labels, hash } = trace;
  const info = { ...trace.info, events: undefined };
  try {
    while (await cursor.findCase()) yield { name, info, sites, labels, hash, batches: () => cursor.readCase() };
  } finally {
    await cursor.close();
  }
}
