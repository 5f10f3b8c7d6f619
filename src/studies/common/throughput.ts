import type { Machine } from '../../machine/schema.js';
import { replayAll } from '../../replay/replay.js';
import type { OperationResult } from '../../replay/run.js';
import { onWorker } from '../../support/workers.js';
import { type GivenParams, traceWorkload } from '../../workloads/kit/index.js';
import tx from '../../workloads/tx/tx.workload.js';
import type { StudyContext } from './study.js';

/** What a run of the tx workload achieved after its warm-up. A latency is NaN if nothing had it. */
export interface Throughput {
  /** Commits a second, until nothing is left to do: no checkpoint, and no log to reproduce. */
  sustained: number;
  /** The same until the last client ends, whatever backlog the background threads have. */
  foreground: number;
  /** The share of attempts that aborted. */
  abortRate: number;
  readOnlyNs: number;
  readWriteNs: number;
  gracePeriodNs: number;
  /** What DudeTM logs for the average transaction. */
  logEntries: number;
}

/** Runs the workload once, and replays it on each machine. */
export async function throughputs(params: GivenParams, machines: readonly Machine[]): Promise<Throughput[]> {
  const trace = traceWorkload(tx, { warm: true, history: false, spare: '8MiB', ...params }, { images: false });
  const runs = await replayAll(trace, machines);
  const { commits, aborts, 'log-entries': logEntries = 0 } = trace.execution().counters;
  return runs.map(({ operations, threads, timeNs }) => {
    const operation = (name: string): OperationResult | undefined =>
      operations.find((candidate) => candidate.name === name);
    const rate = (endNs: number): number => (1e9 * commits) / (endNs - (operation('warm-up')?.maxNs ?? 0));
    const clients = threads.filter(({ thread }) => thread < Number(trace.params.threads));
    return {
      sustained: rate(timeNs),
      foreground: rate(Math.max(...clients.map((client) => client.timeNs))),
      abortRate: aborts / (aborts + commits),
      readOnlyNs: operation('read-only')?.meanNs ?? NaN,
      readWriteNs: operation('read-write')?.meanNs ?? NaN,
      gracePeriodNs: operation('grace-period')?.meanNs ?? NaN,
      logEntries: logEntries / (commits + Number(trace.params.warmup)),
    };
  });
}

const throughputsOnWorker = onWorker(import.meta.url, throughputs);

/** `throughputs` on the study's workers, with its progress told. */
export function throughputRunner({ progress }: StudyContext): typeof throughputs {
  let [started, done] = [0, 0];
  return async (params, machines) => {
    started++;
    const results = await throughputsOnWorker(params, machines);
    progress(++done, started);
    return results;
  };
}

/** Starts `measure` for every key at once. */
export async function forEachOf<Key extends string, Value>(
  keys: readonly Key[],
  measure: (key: Key) => Promise<Value>,
): Promise<Record<Key, Value>> {
  const entries = await Promise.all(keys.map(async (key) => [key, await measure(key)]));
  return Object.fromEntries(entries);
}
