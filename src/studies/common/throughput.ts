import type { Machine } from '../../machine/schema.js';
import { replayAll } from '../../replay/replay.js';
import type { OperationResult } from '../../replay/run.js';
import { type GivenParams, traceWorkload } from '../../workloads/kit/index.js';
import tx from '../../workloads/tx/tx.workload.js';

/** What a run of the tx workload achieved after its warm-up. */
export interface Throughput {
  /** Commits a second, until nothing is left to do: no checkpoint, and no log to reproduce. */
  sustained: number;
  /** The same until the last client ends, whatever backlog the background threads have. */
  foreground: number;
  /** The share of attempts that aborted. */
  abortRate: number;
  readOnlyNs: number | null;
  readWriteNs: number | null;
}

/** Runs the workload once, and replays it on each machine. */
export async function throughputs(params: GivenParams, machines: readonly Machine[]): Promise<Throughput[]> {
  const trace = traceWorkload(tx, { warm: true, history: false, ...params }, { images: false });
  const runs = await replayAll(trace, machines);
  const { commits, aborts } = trace.execution().counters;
  return runs.map(({ operations, threads, timeNs }) => {
    const operation = (name: string): OperationResult | undefined =>
      operations.find((candidate) => candidate.name === name);
    const rate = (endNs: number): number => (1e9 * commits) / (endNs - (operation('warm-up')?.maxNs ?? 0));
    const clients = threads.filter(({ thread }) => thread < Number(trace.params.threads));
    return {
      sustained: rate(timeNs),
      foreground: rate(Math.max(...clients.map((client) => client.timeNs))),
      abortRate: aborts / (aborts + commits),
      readOnlyNs: operation('read-only')?.meanNs ?? null,
      readWriteNs: operation('read-write')?.meanNs ?? null,
    };
  });
}

/** Runs `measure` for each key in turn. */
export async function forEachOf<Key extends string, Value>(
  keys: readonly Key[],
  measure: (key: Key) => Promise<Value>,
): Promise<Record<Key, Value>> {
  const results = {} as Record<Key, Value>;
  for (const key of keys) results[key] = await measure(key);
  return results;
}
