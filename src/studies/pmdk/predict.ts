import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Counter } from '../../analysis/count.js';
import { openTrace } from '../../formats/open.js';
import type { Machine } from '../../machine/schema.js';
import { type StallNs, totalNs } from '../../replay/causes.js';
import { replayAll } from '../../replay/replay.js';
import type { MediaBytes, Run } from '../../replay/run.js';
import { onWorker } from '../../support/workers.js';
import type { EventBatch } from '../../trace/batch.js';
import type { Trace } from '../../trace/trace.js';
import { CASE_OPERATION, caseTraces } from './case-traces.js';
import type { Case, CaseSettings } from './plan.js';

const CASES_WORTH_A_WORKER = 12;

/** A case on one machine. Times and bytes are per call. */
export interface PmdkPrediction {
  machine: string;
  /** As the calling thread sees it. */
  meanNs: number;
  /** Over all threads, until the slowest is done. */
  callsPerSecond: number;
  stallNs: StallNs;
  /** With what the DIMMs still buffer at the end, but not dirty lines in the caches. */
  media: MediaBytes;
  /** For a store: each type of request. */
  requests: { name: string; calls: number; meanNs: number; p50Ns: number; p99Ns: number }[];
  warnings: string[];
}

/** A case's settings, the instructions recorded per call, and its predictions. */
export interface PmdkResult extends CaseSettings {
  /** Measured, over all threads. */
  calls: number;
  flushes: number;
  ntstores: number;
  fences: number;
  locked: number;
  msyncs: number;
  machines: PmdkPrediction[];
}

function operationOf<Operation extends { name: string; calls: number }>(
  operations: readonly Operation[],
  { name, settings }: Case,
): Operation {
  const found = operations.find((operation) => operation.name === name);
  if (found?.calls !== settings.threads) throw new Error(`the recording does not hold the case "${name}"`);
  return found;
}

function predict(run: Run, measured: Case): PmdkPrediction {
  const { calls, warmUps } = measured;
  const { stallNs, maxNs } = operationOf(run.operations, measured);
  // The DIMMs write long after the call that caused it, so the bytes are those of the whole case.
  const share = (bytes: number): number => bytes / (warmUps + calls);
  return {
    machine: run.machine,
    meanNs: totalNs(stallNs) / calls,
    callsPerSecond: (1e9 * calls) / maxNs,
    stallNs: Object.fromEntries(Object.entries(stallNs).map(([cause, time]) => [cause, time / calls])),
    media: { readBytes: share(run.media.readBytes), writeBytes: share(run.media.writeBytes) },
    requests: run.operations
      .filter(({ name }) => name !== measured.name && name !== CASE_OPERATION)
      .map(({ name, calls: count, meanNs, p50Ns, p99Ns }) => ({ name, calls: count, meanNs, p50Ns, p99Ns })),
    warnings: run.warnings,
  };
}

async function measureCase(trace: Trace, measured: Case, machines: readonly Machine[]): Promise<PmdkResult> {
  const counter = new Counter(trace);
  async function* batches(): AsyncIterable<EventBatch> {
    for await (const batch of trace.batches()) {
      counter.feed(batch);
      yield batch;
    }
  }
  const runs = await replayAll({ ...trace, batches }, machines);
  const { totals } = operationOf(counter.result().operations, measured);
  const perCall = (count: number | null): number => (count ?? Number.NaN) / measured.calls;
  return {
    ...measured.settings,
    calls: measured.calls,
    flushes: perCall(totals.flushes),
    ntstores: perCall(totals.ntstore),
    fences: perCall(totals.fences),
    locked: perCall(totals.rmw),
    msyncs: perCall(totals.msync),
    machines: runs.map((run) => predict(run, measured)),
  };
}

/** Counts each case of a recording, and replays it on each machine. Only the cases that `wanted` picks are measured. */
export async function measureCases(
  path: string,
  cases: readonly Case[],
  machines: readonly Machine[],
  onCase: () => void,
  wanted: (index: number) => boolean = () => true,
): Promise<PmdkResult[]> {
  const trace = await openTrace(path);
  const results: PmdkResult[] = [];
  let found = 0;
  for await (const part of caseTraces(trace)) {
    const index = found++;
    if (!wanted(index)) continue;
    results.push(await measureCase(part, cases[index], machines));
    onCase();
  }
  if (found < cases.length) throw new Error(`${trace.name} holds ${found} of ${cases.length} cases`);
  return results;
}

/** Every `shares`-th case, starting at `share`. */
export function measureShare(
  path: string,
  cases: readonly Case[],
  machines: readonly Machine[],
  [share, shares]: [number, number],
  // Workers run equal calls once, and a file that was recorded again must be read again.
  _modifiedMs: number,
): Promise<PmdkResult[]> {
  return measureCases(
    path,
    cases,
    machines,
    () => {},
    (index) => index % shares === share,
  );
}

/** As `measureCases`, with the cases dealt out to workers. Each reads the whole file, so few cases are not divided. */
export async function measureOnWorkers(
  path: string,
  cases: readonly Case[],
  machines: readonly Machine[],
  onCase: () => void,
): Promise<PmdkResult[]> {
  const shares = Math.min(availableParallelism(), Math.ceil(cases.length / CASES_WORTH_A_WORKER));
  const { mtimeMs } = statSync(path);
  const dealt = await Promise.all(
    Array.from({ length: shares }, async (_, share) => {
      const results = await onWorker(import.meta.url, measureShare)(path, cases, machines, [share, shares], mtimeMs);
      results.forEach(onCase);
      return results;
    }),
  );
  return cases.map((_, index) => dealt[index % shares][Math.floor(index / shares)]);
}
