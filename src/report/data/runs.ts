import { replayAndStore } from '../../jobs/store-runs.js';
import { DEFAULT_MACHINE, loadMachines, overrideCombinations } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { MODEL_VERSION } from '../../replay/run.js';
import type { RunSummary } from '../../results/store/records.js';
import type { ResultStore } from '../../results/store/store.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import type { WeighedTrace } from './limits.js';

export const DEFAULT_MACHINES = [DEFAULT_MACHINE, 'optane-200', 'optane-200-eadr', 'dram'];
/** A trace whose replay is more work is replayed unasked on the first of those only. */
const MOST_WORK_FOR_ALL = 20_000_000;

export interface MachineChoice {
  /** Presets or files; for stored runs, the names that they were stored under. */
  machines?: readonly string[];
  /** `PATH=VALUE`, or `PATH=V1,V2` to try each. */
  set?: readonly string[];
}

/** Of runs with one key, the last stored, in the place of the first. */
function latest(runs: readonly RunSummary[], keyOf: (run: RunSummary) => unknown[]): RunSummary[] {
  return [...new Map(runs.map((run) => [JSON.stringify(keyOf(run)), run])).values()];
}

/** The machines that were asked for, if any were. */
export async function chosenMachines({ machines = [], set = [] }: MachineChoice): Promise<Machine[] | undefined> {
  return machines.length + set.length > 0 ? loadMachines(machines, set) : undefined;
}

/** A trace's runs on the chosen machines, else those stored for it, else on the defaults. Replays only what is missing. */
export async function runsOfTrace(
  store: ResultStore,
  { trace, work }: WeighedTrace,
  chosen: Machine[] | undefined,
  set: readonly string[] = [],
): Promise<RunSummary[]> {
  if (!chosen) {
    const stored = store.list({ traceHashes: [await trace.hash()], modelVersion: MODEL_VERSION });
    if (stored.length > 0)
      return latest(stored, ({ machine }) => [machine]).map((run) => ({ ...run, trace: trace.name }));
  }
  const isLong = work > MOST_WORK_FOR_ALL;
  const machines = chosen ?? (await loadMachines(isLong ? [DEFAULT_MACHINE] : DEFAULT_MACHINES));
  const combinations = overrideCombinations(set);
  const overrides = machines.map((_, index) => combinations[index % combinations.length]);
  const ids = (await replayAndStore(store, trace, machines, { reuse: true, overrides })).map(({ id }) => id);
  return runsById(store, ids);
}

function runsById(store: ResultStore, ids: readonly number[]): RunSummary[] {
  const found = new Map(store.list({ ids }).map((run) => [run.id, run]));
  return [...new Set(ids)].map((id) => {
    const run = found.get(id);
    if (!run) throw new InputError(`${store.path} has no run ${id}; "pmscope runs" lists them`);
    return run;
  });
}

/** The newest trace first. The traces of one workload stay together, in their order. */
function newestFirst(runs: RunSummary[]): RunSummary[] {
  const familyOf = ({ trace, traceHash, parameters }: RunSummary): string =>
    Object.keys(parameters).length > 0 ? trace.replace(/\[.*/s, '') : `${traceHash}${trace}`;
  const ages = new Map<string, number>();
  for (const run of runs) ages.set(familyOf(run), Math.max(run.id, ages.get(familyOf(run)) ?? 0));
  return runs.sort((a, b) => Number(ages.get(familyOf(b))) - Number(ages.get(familyOf(a))));
}

/** The runs with these ids, else all but those that a later one has replaced. */
export function storedRuns(store: ResultStore, ids: readonly number[], machines: readonly string[] = []): RunSummary[] {
  const all =
    ids.length > 0
      ? runsById(store, ids)
      : newestFirst(latest(store.list(), ({ trace, traceHash, machine }) => [trace, traceHash, machine]));
  if (all.length === 0) throw new InputError(`${store.path} has no runs; name a trace to report`);
  const isOn = ({ machine }: RunSummary, name: string): boolean => machine === name || machine.startsWith(`${name}[`);
  const missing = machines.find((name) => !all.some((run) => isOn(run, name)));
  if (missing !== undefined) {
    const known = [...new Set(all.map(({ machine }) => machine.replace(/\[.*/s, '')))];
    throw new InputError(`${store.path} has no run on "${missing}"; ${suggest(missing, known)}`);
  }
  return machines.length > 0 ? all.filter((run) => machines.some((name) => isOn(run, name))) : all;
}
