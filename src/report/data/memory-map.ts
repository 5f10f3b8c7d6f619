import type { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import { type MemoryType, parseRegionLabel } from '../../trace/regions.js';
import type { Trace } from '../../trace/trace.js';

interface Change {
  from: bigint;
  to: bigint;
  memory: MemoryType;
  /** How many events each watched thread had had by then. */
  after: Map<number, number>;
}

/** Says what an address was when a thread's event came, although replay runs that event out of the trace's order. */
export class MemoryMap {
  private readonly changes: Change[] = [];
  private readonly read: Map<number, number>;

  constructor(
    private readonly trace: Trace,
    threads: Iterable<number>,
  ) {
    this.read = new Map(Array.from(threads, (thread) => [thread, 0]));
  }

  /** Only these events are numbered. */
  static counts(kind: Kind): boolean {
    return kind >= Kind.Store && kind <= Kind.Rmw;
  }

  feed(batch: EventBatch): void {
    for (let row = 0; row < batch.length; row++) {
      const kind: Kind = batch.kind[row];
      if (MemoryMap.counts(kind)) {
        const count = this.read.get(batch.thread[row]);
        if (count !== undefined) this.read.set(batch.thread[row], count + 1);
      } else if (kind === Kind.Region || kind === Kind.Unmap) {
        const from = batch.address(row);
        const memory = kind === Kind.Unmap ? 'dram' : parseRegionLabel(this.trace.labels.get(batch.label[row])).memory;
        this.changes.push({ from, to: from + BigInt(batch.size[row]), memory, after: new Map(this.read) });
      }
    }
  }

  /** `ordinal` is the store's place among its thread's, from 1. */
  at(address: bigint, thread: number, ordinal: number): MemoryType {
    const earlier = ({ after }: Change): boolean => (after.get(thread) ?? 0) < ordinal;
    const covering = this.changes.findLast(
      (change) => address >= change.from && address < change.to && earlier(change),
    );
    return covering?.memory ?? (this.changes.some(earlier) ? 'dram' : this.trace.info.unmapped);
  }
}
