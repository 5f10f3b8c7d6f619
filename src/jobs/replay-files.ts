import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { type OpenOptions, openTrace } from '../formats/open.js';
import { loadMachines, overrideCombinations } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import type { Run } from '../replay/run.js';
import { type Measured, measure, resolvedSettings } from '../results/measure.js';
import { withStore } from '../results/store/store.js';
import { type Trace, withProgress } from '../trace/trace.js';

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
/** More machines in one reading of a trace would take memory, and save little. */
const MACHINES_PER_THREAD = 8;

function workersFor(path: string, { info }: Trace, machines: number, jobs = availableParallelism()): number {
  const canReopen = !path.startsWith('/dev/') && statSync(path, { throwIfNoEntry: false })?.isFile();
  return canReopen && (info.events ?? 0) * machines >= WORTH_A_WORKER ? Math.min(jobs, machines) - 1 : 0;
}

/** This thread and each worker decode the trace once, for their share of the machines. */
async function measureShared(
  path: string,
  trace: Trace,
  machines: Machine[],
  isCounted: boolean,
  options: ReplayFilesOptions,
): Promise<Measured> {
  const hash = await trace.hash();
  const workers = workersFor(path, trace, machines.length, options.jobs);
  const shareStart = (index: number): number => Math.floor((index * machines.length) / (workers + 1));
  const [own, ...shares] = Array.from({ length: workers + 1 }, (_, index) =>
    machines.slice(shareStart(index), shareStart(index + 1)),
  );
  const watched = withProgress(trace, (events) => options.onProgress?.(events, trace.info.events));
  if (workers === 0) return measure(watched, hash, own, isCounted);
  const { withPool } = await import('./sweep/pool.js');
  return withPool(workers, async (pool) => {
    const { format, skipBad, columns } = options;
    const source = { name: trace.name, input: { path, options: { format, skipBad, columns } }, parameters: {} };
    const elsewhere = shares.map(async (share) => {
      const { stamp } = await pool.open(source);
      return pool.replay({ source, stamp, hash, machines: share, isCounted: true, eventsRead: new Float64Array(1) });
    });
    const parts = await Promise.all([measure(watched, hash, own, isCounted), ...elsewhere]);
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
  const settings = await Promise.all(
    machines.map((machine, index) => resolvedSettings(machine, combinations[index % combinations.length])),
  );
  const perPass = MACHINES_PER_THREAD * (options.jobs ?? availableParallelism());
  const traces: Trace[] = [];
  for (const path of paths) traces.push(await openTrace(path, options));
  return withStore(options.db, 'write', async (store) => {
    const stored: (Run & { id: number })[] = [];
    for (const [place, trace] of traces.entries()) {
      for (let first = 0; first < machines.length; first += perPass) {
        const some = machines.slice(first, first + perPass);
        const measured = await measureShared(paths[place], trace, some, store.hasTrace(await trace.hash()), options);
        const { runs } = measured;
        const entries = runs.map((run, index) => ({
          trace: trace.name,
          machine: some[index],
          settings: settings[first + index],
          run,
        }));
        stored.push(...store.save(measured.trace, entries).map((id, index) => ({ id, ...runs[index] })));
      }
    }
    return stored;
  });
}
