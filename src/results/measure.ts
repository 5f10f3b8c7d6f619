import { Counter, type Counts } from '../analysis/count.js';
import type { Overrides } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import { replayAll } from '../replay/replay.js';
import type { Run } from '../replay/run.js';
import type { EventBatch } from '../trace/batch.js';
import type { BatchNeeds, Trace } from '../trace/trace.js';
import type { StoredTrace, Values } from './store/records.js';
import type { ResultStore } from './store/store.js';

/** Counts a trace and replays it on each machine, reading it once. */
export async function countAndReplay(
  trace: Trace,
  machines: readonly Machine[],
): Promise<{ counts: Counts; runs: Run[] }> {
  const counter = new Counter(trace);
  const counted: Trace = {
    ...trace,
    async *batches(needs?: BatchNeeds): AsyncIterable<EventBatch> {
      for await (const batch of trace.batches(needs)) {
        counter.feed(batch);
        yield batch;
      }
    },
  };
  const runs = await replayAll(counted, machines);
  return { counts: counter.result(), runs };
}

export interface Measured {
  /** As `ResultStore.save` takes it. */
  trace: StoredTrace | string;
  runs: Run[];
}

/** Replays a trace, and counts it too unless the store has its counts. */
export async function measure(
  trace: Trace,
  hash: string,
  machines: readonly Machine[],
  isCounted: boolean,
): Promise<Measured> {
  if (isCounted) return { trace: hash, runs: machines.length > 0 ? await replayAll(trace, machines) : [] };
  const { counts, runs } = await countAndReplay(trace, machines);
  return { trace: { hash, name: trace.name, info: trace.info, counts }, runs };
}

/** Overrides with the values that they came to have: "32KiB" is 32768. A whole section stays as it was given. */
export async function resolvedSettings(machine: Machine, overrides: Overrides = {}): Promise<Values> {
  const entries = Object.entries(overrides);
  if (entries.length === 0) return {};
  const { settingAt } = await import('../machine/describe.js');
  return Object.fromEntries(
    entries.map(([path, given]) => {
      const value = settingAt(machine, path);
      return [path, value === undefined || typeof value === 'object' ? given : value];
    }),
  );
}

export interface StoreOptions {
  /** Take a result from the store where it has one, instead of replaying. */
  reuse?: boolean;
  /** The overrides that each machine was loaded with. */
  overrides?: readonly Overrides[];
  /** The parameters of the workload that makes the trace. */
  parameters?: Values;
}

/** Replays a trace on each machine and stores the runs in one transaction. */
export async function replayAndStore(
  store: ResultStore,
  trace: Trace,
  machines: readonly Machine[],
  { reuse = false, overrides = [], parameters }: StoreOptions = {},
): Promise<{ id: number; run: Run }[]> {
  const hash = await trace.hash();
  const missing = machines.filter((machine) => !reuse || store.findId(hash, machine) === undefined);
  const measured = await measure(trace, hash, missing, store.hasTrace(hash));
  const entries = await Promise.all(
    machines.map(async (machine, index) => ({
      trace: trace.name,
      machine,
      settings: await resolvedSettings(machine, overrides[index]),
      parameters,
      run: measured.runs[missing.indexOf(machine)] as Run | undefined,
    })),
  );
  return store.save(measured.trace, entries).map((id, index) => ({ id, run: entries[index].run ?? store.get(id).run }));
}
