import pMap from 'p-map';
import { withStore } from '../../results/store/store.js';
import type { WorkerPool } from '../workers/pool.js';
import type { ReadyPoint, ReadySource } from './survey.js';

/**
 * The points that one of the databases holds, under their own names or under any. It looks without replaying, but a
 * workload has to run to give its hash, so only those are tried of which a run is stored.
 */
export async function finishedPoints(
  sources: readonly ReadySource[],
  databases: readonly string[],
  pool: WorkerPool,
  names: 'own' | 'any',
): Promise<Set<ReadyPoint>> {
  const hashes = new Map<ReadySource, string | undefined>();
  const finished = new Set<ReadyPoint>();
  for (const path of databases) {
    await withStore(path, 'read', async (store) => {
      const stored = new Set(store.list().map(({ trace }) => trace));
      const check = async (ready: ReadySource): Promise<void> => {
        const { source, stamp, points } = ready;
        if ('workload' in source.input && !stored.has(source.name)) return;
        if (!hashes.has(ready)) hashes.set(ready, await pool.hash({ source, stamp }).catch(() => undefined));
        const hash = hashes.get(ready);
        for (const point of points) {
          if (!hash || finished.has(point)) continue;
          const id = names === 'own' ? store.exactId(hash, point.request) : store.findId(hash, point.request.machine);
          if (id !== undefined) finished.add(point);
        }
      };
      await pMap(sources, check, { concurrency: pool.size });
    });
  }
  return finished;
}
