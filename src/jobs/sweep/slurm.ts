import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, parse, resolve } from 'node:path';
import { databasesIn } from '../../results/merge.js';
import { DEFAULT_DATABASE } from '../../results/store/store.js';
import { InputError, withFile } from '../../support/errors.js';
import { refuseOverwriting, writeWhole } from '../../support/output-file.js';
import { packagePath } from '../../support/package.js';
import { sha256 } from '../../support/sha256.js';
import { shellWord } from '../../support/shell-word.js';
import { withPool } from '../workers/pool.js';
import { finishedPoints } from './finished.js';
import { outcomeOf, type PointOutcome } from './outcomes.js';
import { readPlan, type SweepPlan } from './plan.js';
import { gridOf, pointsOf } from './points.js';
import { shardOf } from './shard.js';
import { activeTasks, formatRanges, sbatch } from './slurm-commands.js';
import { survey } from './survey.js';

const DEFAULT_TASKS = 32;
/** A login node is shared. */
const LOGIN_NODE_JOBS = 4;
const SCRIPT = 'task.sh';
const FROZEN_PLAN = 'plan.json';

export interface SubmitOptions {
  /** The database that the results will be merged into. Its points are not replayed again. */
  db?: string;
  /** For the script and the tasks' databases and logs; by default the plan's name with `.slurm`. */
  out?: string;
  /** The size of the array, and the cores for each task. They override the plan's. */
  tasks?: number;
  cpus?: number;
  /** Write the folder, but submit nothing. */
  dryRun?: boolean;
}

export interface Submission {
  /** Null when nothing was submitted. */
  job: string | null;
  folder: string;
  points: number;
  unfinished: number;
  tasks: number;
  /** The tasks in `command`. */
  submitted: number[];
  /** Tasks of an earlier submission that are still waiting or running. */
  active: number[];
  command: string[] | null;
  /** Points that cannot run. */
  failures: PointOutcome[];
}

function scriptFor(folder: string, tasks: number, db: string): string {
  const pmscope = [process.execPath, packagePath('dist', 'cli', 'main.js')].map(shellWord).join(' ');
  return `#!/bin/sh
# One task of a pmscope sweep. Submitting the sweep writes this file anew.
set -eu
cd ${shellWord(resolve(folder))}
exec >>"task-$SLURM_ARRAY_TASK_ID.log" 2>&1
results=${shellWord(resolve(db))}
set --
if [ -f "$results" ]; then set -- --reuse "$results"; fi
exec ${pmscope} sweep ${FROZEN_PLAN} --shard "$SLURM_ARRAY_TASK_ID/${tasks}" \\
  --db "task-$SLURM_ARRAY_TASK_ID.db" --jobs "\${SLURM_CPUS_PER_TASK:-1}" "$@"
`;
}

/** Where Slurm's own messages go. It expands % in the whole path, and has no way to spell a backslash. */
function logPattern(folder: string): string {
  return resolve(folder).includes('\\') ? '/dev/null' : `${resolve(folder).replaceAll('%', '%%')}/task-%a.log`;
}

function sbatchArguments({ slurm }: SweepPlan, folder: string, name: string, tasks: number[], cpus?: number): string[] {
  const { time, memory: mem, partition, account } = slurm;
  const wanted = { 'cpus-per-task': cpus ?? slurm.cpus, time, mem, partition, account };
  const fixed = { 'job-name': name, array: formatRanges(tasks), chdir: resolve(folder) };
  const flags = (values: Record<string, unknown>): string[] =>
    Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`));
  const log = flags({ output: logPattern(folder), 'open-mode': 'append' });
  return [...log, ...flags(wanted), ...slurm.options, ...flags(fixed), resolve(folder, SCRIPT)];
}

/** Whether an earlier submission made the folder. One that holds other things is refused. */
function isJobFolder(folder: string): boolean {
  if (!existsSync(folder)) return false;
  const files = withFile('read', folder, () => readdirSync(folder));
  if (files.length === 0) return false;
  const script = files.includes(SCRIPT) ? readFileSync(join(folder, SCRIPT), 'utf8') : '';
  if (script.includes('# One task of a pmscope sweep')) return true;
  throw new InputError(`${folder} holds other files; name a new folder with --out`);
}

/** Submits, as a job array, the tasks of a plan that have unfinished points and are not in the queue already. */
export async function submitSweep(given: SweepPlan | string, options: SubmitOptions = {}): Promise<Submission> {
  const plan = typeof given === 'string' ? readPlan(given) : given;
  const { db = DEFAULT_DATABASE, dryRun = false } = options;
  const folder = options.out ?? `${typeof given === 'string' ? parse(given).name : 'sweep'}.slurm`;
  const points = await pointsOf(plan);
  const tasks = Math.min(points.length, options.tasks ?? plan.slurm.tasks ?? DEFAULT_TASKS);
  const again = isJobFolder(folder);
  const jobName = `pmscope-${sha256(resolve(folder)).slice(0, 8)}`;
  // Asked before the databases are read, so that a task which ends in between counts as one or the other.
  const active = again ? await activeTasks(jobName) : [];
  const databases = [...(existsSync(db) ? [db] : []), ...(again ? databasesIn(folder) : [])];
  const { unfinished, broken } = await withPool(Math.min(LOGIN_NODE_JOBS, availableParallelism()), async (pool) => {
    const { ready, broken } = await survey(points, pool);
    const finished = await finishedPoints(ready, databases, pool, 'own');
    return { broken, unfinished: ready.flatMap((source) => source.points).filter((point) => !finished.has(point)) };
  });
  const grid = gridOf(plan);
  const needed = new Set(unfinished.map(({ position }) => shardOf(position, grid, tasks)));
  const submitted = [...needed].filter((task) => !active.includes(task)).sort((a, b) => a - b);

  // Tasks read a copy of the plan, so that editing it, or adding files that it matches, cannot move points among them.
  const frozen = `${JSON.stringify({ ...plan, slurm: undefined }, null, 2)}\n`;
  const files = { [SCRIPT]: scriptFor(folder, tasks, db), [FROZEN_PLAN]: frozen };
  const changed = Object.entries(files)
    .map(([name, content]) => [join(folder, name), content])
    .filter(([path, content]) => !existsSync(path) || readFileSync(path, 'utf8') !== content);
  if (changed.length > 0 && active.length > 0) {
    throw new InputError(
      `tasks of another plan are still using ${folder}; wait for them, or run "scancel --name ${jobName}"`,
    );
  }
  withFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  for (const [path, content] of changed) {
    if (typeof given === 'string') refuseOverwriting(path, [given]);
    await writeWhole(path, (file) => file.write(content));
  }

  const args = submitted.length > 0 ? sbatchArguments(plan, folder, jobName, submitted, options.cpus) : undefined;
  return {
    job: args && !dryRun ? await sbatch(args) : null,
    folder,
    points: points.length,
    unfinished: unfinished.length,
    tasks,
    submitted,
    active,
    command: args ? ['sbatch', ...args] : null,
    failures: broken.map((point) => ({ ...outcomeOf(point, 'failed'), error: point.error })),
  };
}
