import type { History } from './history.js';

/** How many of a line's latest atoms stay in doubt. No store has more in one line. */
const KEPT_IN_DOUBT = 256;

/**
 * Narrows a history for sampling: a line that is stored to on and on without a flush (a lock, a counter) is taken to
 * be evicted now and then. Every state that is left is still possible, and none costs more as the trace grows.
 */
export function evictOldStores({ atoms, lineBytes }: History): void {
  const { durableAt, event, place } = atoms;
  const lingering = new Map<number, number[]>();
  const evicted: number[] = [];
  const isEvicted = new Uint8Array(atoms.length);
  for (let atom = 0; atom < atoms.length; atom++) {
    if (durableAt[atom] <= event[Math.min(atom + KEPT_IN_DOUBT, atoms.length - 1)]) continue;
    const line = place[atom] - (place[atom] & (lineBytes - 1));
    const queue = lingering.get(line) ?? [];
    lingering.set(line, queue);
    if (queue.push(atom) <= KEPT_IN_DOUBT) continue;
    const oldest = queue.shift() as number;
    if (durableAt[oldest] <= event[atom]) continue;
    durableAt[oldest] = event[atom];
    isEvicted[oldest] = 1;
    evicted.push(oldest);
  }
  if (evicted.length === 0) return;
  // Both lists are in order of time, so they merge in one pass.
  const settled = atoms.settled.subarray(0, atoms.settledLength).filter((atom) => !isEvicted[atom]);
  atoms.settledLength = 0;
  for (let old = 0, added = 0; old < settled.length || added < evicted.length; ) {
    const takesOld =
      added === evicted.length || (old < settled.length && durableAt[settled[old]] <= durableAt[evicted[added]]);
    atoms.settled[atoms.settledLength++] = takesOld ? settled[old++] : evicted[added++];
  }
}
