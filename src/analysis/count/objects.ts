import { atLeast } from '../../support/columns.js';
import { groupBy } from '../../support/group-by.js';
import type { EventBatch } from '../../trace/batch.js';
import { Kind } from '../../trace/kinds.js';
import { NO_OBJECT } from '../../trace/objects/object-map.js';
import { ObjectTracker } from '../../trace/objects/tracker.js';
import type { Trace } from '../../trace/trace.js';
import type { ObjectCounts, Totals } from './counts.js';
import { fillSums, NT_BYTES, SLOT_BITS, SLOTS, type TotalsReader } from './tally.js';

// Plain numbers, since an imported enum costs a property load in the inner loop.
const [LAST_COUNTED, NT_STORE, SHIFT]: number[] = [Kind.Msync, Kind.NtStore, SLOT_BITS];

function accessesOf({ load, store, ntstore, rmw, flushes }: Totals): number {
  return (load ?? 0) + (store ?? 0) + (ntstore ?? 0) + (rmw ?? 0) + (flushes ?? 0);
}

/** Counts events by the object that they touch. */
export class ObjectCounter {
  readonly tracker: ObjectTracker;
  /** A tally for each origin. */
  private tallies = new Float64Array(0);

  constructor(private readonly trace: Trace) {
    this.tracker = new ObjectTracker(trace);
  }

  feed(batch: EventBatch): void {
    const { tracker } = this;
    tracker.follow(batch);
    if (!tracker.hasObjects) return;
    this.tallies = atLeast(this.tallies, tracker.map.origins.length * SLOTS);
    const { tallies } = this;
    const { origins } = tracker;
    const { kind, size, length } = batch;
    for (let row = 0; row < length; row++) {
      const what = kind[row];
      if (what > LAST_COUNTED) continue;
      tallies[(origins[row] << SHIFT) | what]++;
      if (what === NT_STORE) tallies[(origins[row] << SHIFT) | NT_BYTES] += size[row];
    }
  }

  result(read: TotalsReader): ObjectCounts[] {
    const { objects, origins } = this.tracker.map;
    const groups = groupBy([...origins.keys()], (index) => origins[index].object);
    groups.delete(NO_OBJECT);
    const rows = [...groups].map(([object, indexes]): ObjectCounts => {
      const { site, allocations, bytes, peakBytes } = objects[object];
      const { kind, stack, within } = origins[indexes[0]];
      const inDram = indexes.filter((index) => origins[index].memory === 'dram').length;
      const memory = inDram === 0 ? 'pm' : inDram === indexes.length ? 'dram' : 'both';
      const totals = read(this.sumOf(indexes));
      // A recording has only the cache misses of what it took to be DRAM, unless it was asked for all.
      if (memory === 'dram' && this.trace.info.chains && !totals.load && !totals.store) {
        Object.assign(totals, { load: null, store: null, rmw: null });
      }
      const around = origins[within].object === object ? undefined : objects[origins[within].object];
      const sizes = { allocations, bytes, peakBytes };
      return { site, kind, memory, within: around?.site ?? null, ...sizes, totals, stack: this.trace.sites.get(stack) };
    });
    return rows.sort((a, b) => accessesOf(b.totals) - accessesOf(a.totals) || b.bytes - a.bytes);
  }

  private sumOf(origins: readonly number[]): Float64Array {
    const sum = new Float64Array(SLOTS);
    for (const origin of origins) {
      for (let slot = 0; slot < SLOTS; slot++) sum[slot] += this.tallies[origin * SLOTS + slot];
    }
    fillSums(sum);
    return sum;
  }
}
