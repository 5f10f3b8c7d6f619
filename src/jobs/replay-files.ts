import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { type OpenOptions, openTrace } from '../formats/open.js';
import { loadMachines, overrideCombinations } from '../machine/load.js';
import type { Run } from '../replay/run.js';
import { withStore } from '../results/store/store.js';
import { type Trace, withProgress } from '../trace/trace.js';
import { type Measured, type MissingRuns, measureTrace } from './measure-trace.js';
import { replayAndStore } from './store-runs.js';
import { evenShares, MACHINES_PER_READING } from './workers/share.js';

export interface ReplayFilesOptions extends OpenOptions {
  /** Presets or machine files. */
  machines?: readonly string[];
  /** `PATH=V1,V2` assignments. */
  set?: readonly string[];
  db: string;
  /** Threads that share the machines out between them; by default one a core. */
  jobs?: number;
  onProgress?(done: number, total?: number): void;
}

/** Below this many events over all machines, starting a worker costs more than it saves. */
const WORTH_A_WORKER = 8e6;

function workersFor(path: string, { info }: Trace, machines: number, jobs = availableParallelism()): number {
  const canReopen = !path.startsWith('/dev/') && statSync(path, { throwIfNoEntry: false })?.isFile();
  return canReopen && (info.events ?? 0) * machines >= WORTH_A_WORKER ? Math.min(jobs, machines) - 1 : 0;
}

/** This thread and each worker decode the trace once, for their share of the machines. */
async function measureShared(
  path: string,
  trace: Trace,
  order: MissingRuns,
  options: ReplayFilesOptions,
): Promise<Measured> {
  const workers = workersFor(path, trace, order.machines.length, options.jobs);
  const watched = withProgress(trace, (events) => options.onProgress?.(events, trace.info.events));
  if (workers === 0) return measureTrace(watched, order);
  const [own, ...shares] = evenShares(order.machines, workers + 1);
  const { withPool } = await import('./workers/pool.js');
  return withPool(workers, async (pool) => {
    const { format, skipBad, columns, through, own: ownCode } = options;
    const input = { path, options: { format, skipBad, columns, through, own: ownCode } };
    const source = { name: trace.name, input, parameters: {} };
    const elsewhere = shares.map(async (machines) => {
      const { stamp } = await pool.open(source);
      return pool.replay({ source, stamp, order: { ...order, machines, isCounted: true } });
    });
    const parts = await Promise.all([measureTrace(watched, { ...order, machines: own }), ...elsewhere]);
    return { trace: parts[0].trace, runs: parts.flatMap(({ runs }) => runs) };
  });
}

/** Replays every combination of trace, machine and setting, and stores the runs. */
export async function replayFiles(
  paths: readonly string[],
  options: ReplayFilesOptions,
): Promise<(Run & { id: number })[]> {
  const machines = await loadMachines(options.machines, options.set);
  const combinations = overrideCombinations(options.set ?? []);
  const overrides = machines.map((_, index) => combinations[index % combinations.length]);
  const perPass = MACHINES_PER_READING * (options.jobs ?? availableParallelism());
  const traces: Trace[] = [];
  for (const path of paths) traces.push(await openTrace(path, options));
  return withStore(options.db, 'write', async (store) => {
    const stored: (Run & { id: number })[] = [];
    for (const [place, trace] of traces.entries()) {
      for (let first = 0; first < machines.length; first += perPass) {
        const runs = await replayAndStore(store, trace, machines.slice(first, first + perPass), {
          overrides: overrides.slice(first, first + perPass),
          measure: (order) => measureShared(paths[place], trace, order, options),
        });
        stored.push(...runs.map(({ id, run }) => ({ id, ...run })));
      }
    }
    return stored;
  });
}
