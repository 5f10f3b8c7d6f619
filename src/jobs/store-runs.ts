import type { Overrides } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import type { Run } from '../replay/run.js';
import { machineHash, type NamedValues, type RunRequest } from '../results/store/records.js';
import type { ResultStore } from '../results/store/store.js';
import { groupBy } from '../support/group-by.js';
import type { Trace } from '../trace/trace.js';
import { type Measured, type MissingRuns, measureTrace } from './measure-trace.js';
import { resolvedSettings } from './settings.js';

/** Runs of one trace that are to be stored. */
export interface Job {
  hash: string;
  requests: readonly RunRequest[];
  /** Take a result from the store where it has one, instead of replaying. */
  reuse?: boolean;
  /** Reads the trace, on this thread or on workers. */
  measure(order: MissingRuns): Promise<Measured>;
}

/** Requests whose machines differ only in name are twins, and need one replay. */
export function twinsOf<T>(items: readonly T[], machineOf: (item: T) => Machine): T[][] {
  return [...groupBy(items, (item) => machineHash(machineOf(item))).values()];
}

/**
 * The one way from a trace to stored runs, for `replay`, `report`, `demo` and `sweep`. It stores all in one transaction,
 * and gives each request's id, with its run unless that came from the store or from a twin.
 */
export async function storeRuns(store: ResultStore, job: Job): Promise<{ id: number; run?: Run }[]> {
  const { hash, requests, reuse = false } = job;
  const replayed = twinsOf(requests, ({ machine }) => machine)
    .map(([first]) => first)
    .filter(({ machine }) => !reuse || store.findId(hash, machine) === undefined);
  const machines = replayed.map(({ machine }) => machine);
  const { trace, runs } = await job.measure({ hash, machines, isCounted: store.hasCounts(hash) });
  const runOf = new Map(replayed.map((request, index) => [request, runs[index]]));
  const entries = requests.map((request) => ({ ...request, run: runOf.get(request) }));
  return store.save(trace, entries).map((id, index) => ({ id, run: entries[index].run }));
}

export interface StoreOptions extends Pick<Job, 'reuse'> {
  /** The overrides that each machine was loaded with. */
  overrides?: readonly Overrides[];
  /** The parameters of the workload that makes the trace. */
  parameters?: NamedValues;
  /** Reads the trace some other way than once, on this thread. */
  measure?: Job['measure'];
}

/** Replays a trace on each machine and stores the runs in one transaction. */
export async function replayAndStore(
  store: ResultStore,
  trace: Trace,
  machines: readonly Machine[],
  { reuse, overrides = [], parameters, measure = (order) => measureTrace(trace, order) }: StoreOptions = {},
): Promise<{ id: number; run: Run }[]> {
  const settings = await Promise.all(machines.map((machine, index) => resolvedSettings(machine, overrides[index])));
  const requests = machines.map((machine, index) => ({
    trace: trace.name,
    machine,
    settings: settings[index],
    parameters,
  }));
  const stored = await storeRuns(store, { hash: await trace.hash(), requests, reuse, measure });
  return stored.map(({ id, run }) => ({ id, run: run ?? store.get(id).run }));
}
