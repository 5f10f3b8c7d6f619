import { groupBy } from '../../support/group-by.js';
import { Kind } from '../../trace/kinds.js';
import { NO_OBJECT, type ObjectMap } from '../../trace/objects/object-map.js';
import type { Pairs } from '../../trace/objects/pairs.js';
import type { ObjectTracker } from '../../trace/objects/tracker.js';
import type { Trace } from '../../trace/trace.js';
import type { ObjectCounts, Totals } from './counts.js';
import { fillSums, SLOTS, sumTallies, type TotalsReader } from './tally.js';

function accessesOf({ load, store, ntstore, rmw, flushes }: Totals): number {
  return (load ?? 0) + (store ?? 0) + (ntstore ?? 0) + (rmw ?? 0) + (flushes ?? 0);
}

function talliesByObject(byKey: Float64Array, map: ObjectMap, pairs: Pairs): Map<number, Float64Array> {
  const tallies = sumTallies(byKey, (pair) => map.origins[pairs.originOf(pair)].object);
  for (const tally of tallies.values()) {
    // A fence serves all that its thread has flushed, so it is no one object's.
    tally[Kind.Sfence] = tally[Kind.Mfence] = 0;
    fillSums(tally);
  }
  return tallies;
}

/** `byKey` has a tally for each of the tracker's pairs. */
export function countsByObject(
  trace: Trace,
  { map, pairs }: ObjectTracker,
  byKey: Float64Array,
  read: TotalsReader,
): ObjectCounts[] {
  const { objects, origins } = map;
  const tallies = talliesByObject(byKey, map, pairs);
  const groups = groupBy([...origins.keys()], (index) => origins[index].object);
  groups.delete(NO_OBJECT);
  const rows = [...groups].map(([object, indexes]): ObjectCounts => {
    const { site, allocations, bytes, peakBytes } = objects[object];
    const { kind, stack, within } = origins[indexes[0]];
    const inDram = indexes.filter((index) => origins[index].memory === 'dram').length;
    const memory = inDram === 0 ? 'pm' : inDram === indexes.length ? 'dram' : 'both';
    const totals = read(tallies.get(object) ?? new Float64Array(SLOTS));
    // A recording has only the cache misses of what it took to be DRAM, unless it was asked for all.
    if (memory === 'dram' && trace.info.chains && !totals.load && !totals.store) {
      Object.assign(totals, { load: null, store: null, rmw: null });
    }
    const around = origins[within].object === object ? undefined : objects[origins[within].object];
    const sizes = { allocations, bytes, peakBytes };
    return { site, kind, memory, within: around?.site ?? null, ...sizes, totals, stack: trace.sites.get(stack) };
  });
  return rows.sort((a, b) => accessesOf(b.totals) - accessesOf(a.totals) || b.bytes - a.bytes);
}
