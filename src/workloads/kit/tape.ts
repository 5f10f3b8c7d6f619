import { InputError } from '../../support/errors.js';
import { BATCH_ROWS, EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import { type MemoryType, regionLabel } from '../../trace/regions.js';
import type { Trace } from '../../trace/trace.js';
import { copyBytes, type Heap } from './heap.js';

const FIRST_ROWS = 256;
const MOST_WAITING_BATCHES = 128;
const IMAGE_BYTES = 2 ** 16;

export interface TapeOptions {
  /** Whether sites are source lines, rather than the names of operations and steps. */
  lines: boolean;
  /** Whether to keep the bytes of stores wider than a word. */
  values: boolean;
  /** Rows of the first batch. */
  rows?: number;
}

/** Collects events into batches, which wait here until the threads yield. */
export class Tape {
  batch: EventBatch;
  readonly filled: EventBatch[] = [];
  private readonly spare: EventBatch[] = [];

  constructor(
    readonly tables: Pick<Trace, 'sites' | 'labels'>,
    readonly options: TapeOptions,
  ) {
    this.batch = new EventBatch(options.rows ?? FIRST_ROWS);
  }

  /** Appends an event to `batch`, and returns its row. */
  push(thread: number, kind: Kind, address: number, size: number): number {
    if (this.batch.full) this.turn();
    return this.batch.pushAt(thread, kind, address, size);
  }

  /** Hands over the filled batches; each is reused once the next is asked for. */
  *drain(): Iterable<EventBatch> {
    for (const batch of this.filled.splice(0)) {
      yield batch;
      batch.clear();
      if (batch.capacity === BATCH_ROWS) this.spare.push(batch);
    }
  }

  *finish(): Iterable<EventBatch> {
    yield* this.drain();
    if (this.batch.length > 0) yield this.batch;
  }

  pushRegions({ regions }: Heap): void {
    for (const { memory, name, base, size } of regions) this.pushRegion(memory, base, size, name);
  }

  pushRegion(memory: MemoryType, base: number, size: number, name = ''): void {
    const row = this.push(0, Kind.Region, base, size);
    this.batch.label[row] = this.tables.labels.intern(regionLabel(memory, name));
  }

  pushImage(address: number, bytes: Uint8Array): void {
    this.push(0, Kind.Image, address, bytes.length);
    this.setBytes(bytes, 0, bytes.length);
  }

  /** Gives the latest event its stored bytes. */
  setBytes(bytes: Uint8Array, start: number, size: number): void {
    if (!this.options.values) return;
    const { batch } = this;
    if (size <= 8) {
      batch.setBytes(bytes, start, size);
      return;
    }
    const offset = batch.dataOffsets[batch.length - 1];
    batch.reserveData(offset + size);
    copyBytes(batch.data, offset, bytes, start, size);
    batch.dataOffsets[batch.length] = offset + size;
  }

  *pushImages(heap: Heap): Iterable<EventBatch> {
    for (const [address, size] of heap.durableRanges(IMAGE_BYTES)) {
      this.pushImage(address, heap.read(address, size));
      yield* this.drain();
    }
  }

  private turn(): void {
    if (this.filled.push(this.batch) > MOST_WAITING_BATCHES) {
      throw new InputError('a thread made 8 million events without a `yield`; yield after each operation');
    }
    // Batches start small, because crash exploration makes thousands of short traces.
    this.batch = this.spare.pop() ?? new EventBatch(Math.min(BATCH_ROWS, 4 * this.batch.capacity));
  }
}
