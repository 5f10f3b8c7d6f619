import { LiveHeap, type VolatileSites } from '../../analysis/durability/heap.js';
import { RangeSet } from '../../analysis/durability/range-set.js';
import { addressAt, type EventBatch, withColumns } from '../../trace/batch.js';
import { isStore } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { type MemoryType, parseRegionLabel } from '../../trace/regions.js';
import type { Trace } from '../../trace/trace.js';

const MEMORIES: readonly MemoryType[] = ['dram', 'pm', 'log'];

/**
 * Says which memory a store went to. Replay runs events out of the trace's order, by when the address may mean
 * something else, so the answer travels through it in the event's site.
 */
export class MemoryMap {
  private readonly ranges = { pm: new RangeSet(), log: new RangeSet() };
  private readonly heap: LiveHeap;
  private hasRegions = false;
  private sites = new Uint32Array(0);

  constructor(
    private readonly trace: Trace,
    volatileSites?: VolatileSites,
  ) {
    this.heap = new LiveHeap(volatileSites);
  }

  static siteOf(tagged: number): number {
    return Math.floor(tagged / MEMORIES.length);
  }

  static memoryOf(tagged: number): MemoryType {
    return MEMORIES[tagged % MEMORIES.length];
  }

  /** A view of the next batch, with tagged sites. */
  tag(batch: EventBatch): EventBatch {
    if (this.sites.length !== batch.capacity) this.sites = new Uint32Array(batch.capacity);
    for (let row = 0; row < batch.length; row++) {
      const kind: Kind = batch.kind[row];
      this.sites[row] = MEMORIES.length * batch.site[row];
      if (isStore(kind)) this.sites[row] += MEMORIES.indexOf(this.memoryAt(batch, row));
      else if (kind === Kind.Region || kind === Kind.Unmap) this.map(batch, row);
      else if ((kind === Kind.Alloc || kind === Kind.Free) && this.heap.hasVolatile) this.heap.step(batch, row);
    }
    return withColumns(batch, { site: this.sites });
  }

  private memoryAt(batch: EventBatch, row: number): MemoryType {
    const address = addressAt(batch, row);
    if (batch.flags[row] & Flag.Dram || this.heap.isVolatile(address)) return 'dram';
    if (!this.hasRegions) return this.trace.info.unmapped;
    if (this.ranges.pm.firstInside(address, Infinity) === address) return 'pm';
    return this.ranges.log.firstInside(address, Infinity) === address ? 'log' : 'dram';
  }

  private map(batch: EventBatch, row: number): void {
    const from = addressAt(batch, row);
    const to = from + batch.size[row];
    const maps = batch.kind[row] === Kind.Region;
    const memory = maps ? parseRegionLabel(this.trace.labels.get(batch.label[row])).memory : 'dram';
    this.hasRegions ||= maps;
    if (to === from) return;
    for (const ranges of Object.values(this.ranges)) ranges.remove(from, to);
    if (memory !== 'dram') this.ranges[memory].add(from, to);
  }
}
