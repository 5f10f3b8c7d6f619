import pMap from 'p-map';
import type { ResultStore } from '../../results/store/store.js';
import { breathe } from '../../support/cleanup.js';
import { messageOf } from '../../support/errors.js';
import { storeRuns } from '../store-runs.js';
import type { WorkerPool } from '../workers/pool.js';
import { type Batch, batchesOf } from './batches.js';
import { Meter } from './meter.js';
import type { PointOutcomes } from './outcomes.js';
import type { ReadyPoint, ReadySource } from './survey.js';

const PROGRESS_EVERY_MS = 250;

export interface SweepRunning {
  store: ResultStore;
  /** Other stores to take results from. */
  others: readonly ResultStore[];
  pool: WorkerPool;
  outcomes: PointOutcomes;
  onProgress?(done: number, total: number): void;
}

/** A replay that fails costs only its points, whereas a database that fails ends the sweep. */
class FailedReplay extends Error {}

function failReplay(error: unknown): never {
  throw new FailedReplay(messageOf(error));
}

function replayFailure(error: unknown): FailedReplay {
  if (error instanceof FailedReplay) return error;
  throw error;
}

/** The point's run, if any store has its result under any name. */
function adopt(hash: string, { request }: ReadyPoint, { store, others }: SweepRunning): number | undefined {
  if (store.findId(hash, request.machine) !== undefined) {
    return store.exactId(hash, request) ?? store.save(hash, [request])[0];
  }
  for (const other of others) {
    const found = other.find(hash, request.machine);
    if (!found) continue;
    const { run, productVersion } = found;
    return store.save(store.hasCounts(hash) ? hash : other.trace(hash), [{ ...request, run, productVersion }])[0];
  }
  return undefined;
}

/** Replays on the pool the points that are not stored, and stores each batch as it ends. Only this thread writes. */
export async function execute(sources: readonly ReadySource[], execution: SweepRunning): Promise<void> {
  const { store, pool, outcomes } = execution;
  const meter = new Meter(sources, execution.onProgress);
  let workLeft = sources.reduce((sum, source) => sum + meter.work(source, source.points.length), 0);

  async function replayBatch(ready: ReadySource, hash: string, batch: Batch): Promise<void> {
    const points = batch.flat();
    const stored = await storeRuns(store, {
      hash,
      requests: points.map(({ request }) => request),
      measure: (order) =>
        meter.watch(ready, points.length, (eventsRead) =>
          pool.replay({ source: ready.source, stamp: ready.stamp, order, eventsRead }).catch(failReplay),
        ),
    }).catch(replayFailure);
    if (!(stored instanceof FailedReplay)) {
      for (const [index, { id, run }] of stored.entries()) outcomes.done(points[index], 'replayed', id, run?.warnings);
    } else if (batch.length > 1) {
      // One machine may be at fault, and must not take the others with it.
      for (const twins of batch) await replayBatch(ready, hash, [twins]);
      return;
    } else {
      for (const point of points) outcomes.fail(point, stored.message);
    }
    meter.finish(ready, points.length);
  }

  async function complete(ready: ReadySource): Promise<void> {
    const { source, stamp, points } = ready;
    // A trace is spread over as many workers as its share of the remaining work deserves, and else decoded once.
    const work = meter.work(ready, points.length);
    const workers = Math.ceil((pool.size * work) / workLeft);
    workLeft -= work;
    const hash = await pool.hash({ source, stamp }).catch((error: unknown) => {
      for (const point of points) outcomes.fail(point, messageOf(error));
    });
    if (!hash) return meter.drop(ready, points.length);
    const missing: ReadyPoint[] = [];
    for (const point of points) {
      const id = adopt(hash, point, execution);
      if (id === undefined) missing.push(point);
      else outcomes.done(point, 'skipped', id);
      await breathe();
    }
    meter.drop(ready, points.length - missing.length);
    await pMap(batchesOf(missing, workers), (batch) => replayBatch(ready, hash, batch), { concurrency: pool.size });
  }

  const timer = setInterval(() => meter.report(), PROGRESS_EVERY_MS);
  try {
    const longestFirst = sources.toSorted((a, b) => meter.work(b, 1) - meter.work(a, 1));
    await pMap(longestFirst, complete, { concurrency: pool.size });
    meter.report();
  } finally {
    clearInterval(timer);
  }
}
