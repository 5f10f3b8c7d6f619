import { type OpenOptions, openTrace } from '../formats/open.js';
import { loadMachines, overrideCombinations } from '../machine/load.js';
import type { Run } from '../replay/run.js';
import { replayAndStore } from '../results/measure.js';
import { withStore } from '../results/store/store.js';
import { type Trace, withProgress } from '../trace/trace.js';

export interface ReplayFilesOptions extends OpenOptions {
  /** Presets or machine files. */
  machines?: readonly string[];
  /** `PATH=V1,V2` assignments. */
  set?: readonly string[];
  db: string;
  jobs?: number;
  onProgress?(done: number, total?: number): void;
}

/** Replays every combination of trace, machine and setting, and stores the runs. */
export async function replayFiles(
  paths: readonly string[],
  options: ReplayFilesOptions,
): Promise<(Run & { id: number })[]> {
  const machines = await loadMachines(options.machines, options.set);
  const combinations = overrideCombinations(options.set ?? []);
  const overrides = machines.map((_, index) => combinations[index % combinations.length]);
  const traces: Trace[] = [];
  for (const path of paths) traces.push(await openTrace(path, options));
  return withStore(options.db, 'write', async (store) => {
    const runs: (Run & { id: number })[] = [];
    for (const trace of traces) {
      const watched = withProgress(trace, (events) => options.onProgress?.(events, trace.info.events));
      for (const { id, run } of await replayAndStore(store, watched, machines, { overrides }))
        runs.push({ id, ...run });
    }
    return runs;
  });
}
