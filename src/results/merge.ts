import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { breathe } from '../support/cleanup.js';
import { InputError, withFile } from '../support/errors.js';
import { groupBy } from '../support/group-by.js';
import type { NewRun, RunSummary } from './store/records.js';
import { DEFAULT_DATABASE, ResultStore, withStore } from './store/store.js';

/** Few enough that other writers do not wait long. */
const RUNS_PER_TRANSACTION = 64;

export interface MergedDatabase {
  path: string;
  runs: number;
  added: number;
  /** Runs whose time differs from that of the same trace, machine and model in the target, which is kept. */
  conflicts: number;
}

export interface MergeOptions {
  /** The database to add to. */
  db?: string;
  onProgress?(done: number, total: number): void;
}

/** The databases in a folder, in the order of their numbers. */
export function databasesIn(folder: string): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  return withFile('read', folder, () => readdirSync(folder))
    .filter((name) => name.endsWith('.db'))
    .sort((a, b) => (padded(a) < padded(b) ? -1 : 1))
    .map((name) => join(folder, name));
}

function expand(path: string): string[] {
  if (!withFile('read', path, () => statSync(path)).isDirectory()) return [path];
  const found = databasesIn(path);
  if (found.length === 0) throw new InputError(`the folder ${path} holds no .db file`);
  return found;
}

/** The runs that the target lacks, each with its result if it lacks that too. */
function* lacking(
  source: ResultStore,
  target: ResultStore,
  runs: readonly RunSummary[],
  merged: MergedDatabase,
): Iterable<NewRun> {
  for (const summary of runs) {
    const { id, traceHash, modelVersion, timeNs } = summary;
    const entry = { ...summary, machine: source.machine(id) };
    const known = target.findId(traceHash, entry.machine, modelVersion);
    if (known !== undefined && target.list({ ids: [known] })[0].timeNs !== timeNs) merged.conflicts++;
    if (target.exactId(traceHash, entry, modelVersion) !== undefined) continue;
    merged.added++;
    yield known === undefined ? { ...entry, run: source.get(id).run } : entry;
  }
}

async function copyRuns(source: ResultStore, target: ResultStore): Promise<MergedDatabase> {
  const runs = source.list();
  const merged = { path: source.path, runs: runs.length, added: 0, conflicts: 0 };
  for (const [hash, ofTrace] of groupBy(runs, ({ traceHash }) => traceHash)) {
    for (let start = 0; start < ofTrace.length; start += RUNS_PER_TRANSACTION) {
      // Read before the target is locked, or two merges in opposite directions could wait for each other.
      const entries = [...lacking(source, target, ofTrace.slice(start, start + RUNS_PER_TRANSACTION), merged)];
      if (entries.length > 0) target.save(target.hasCounts(hash) ? hash : source.trace(hash), entries);
      await breathe();
    }
  }
  return merged;
}

/** Adds the runs of other databases, or of folders of them, to one. Merging the same again changes nothing. */
export async function merge(sources: readonly string[], options: MergeOptions = {}): Promise<MergedDatabase[]> {
  const { db = DEFAULT_DATABASE, onProgress } = options;
  const paths = sources.flatMap(expand);
  // A wrong name is found before anything is written.
  for (const path of paths) new ResultStore(path, 'read').close();
  return withStore(db, 'write', async (target) => {
    const merged: MergedDatabase[] = [];
    for (const path of paths) {
      merged.push(await withStore(path, 'read', (source) => copyRuns(source, target)));
      onProgress?.(merged.length, paths.length);
    }
    return merged;
  });
}
