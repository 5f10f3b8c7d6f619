import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../../support/errors.js';

async function slurm(program: string, args: readonly string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args)).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: string; stderr?: string };
    // Without Slurm nothing is queued, and a dry run needs no more.
    if (code === 'ENOENT' && program === 'squeue') return '';
    if (code === 'ENOENT') {
      throw new InputError(`${program} was not found; use --slurm on a cluster's login node, or else --shard I/N`);
    }
    throw new InputError(`${program} failed: ${stderr?.trim().replace(/\s*\n\s*/g, '; ') || messageOf(error)}`);
  }
}

/** Submits a job and returns its id. */
export async function sbatch(args: readonly string[]): Promise<string> {
  const printed = await slurm('sbatch', ['--parsable', ...args]);
  const [, id] = /^(\d+)(?:;.*)?$/m.exec(printed) ?? [];
  if (!id) throw new InputError(`sbatch gave no job id: ${printed.trim()}`);
  return id;
}

/** The array tasks of this user's jobs of one name that are waiting or running. */
export async function activeTasks(jobName: string): Promise<number[]> {
  const states = 'PENDING,CONFIGURING,RUNNING,SUSPENDED';
  const args = ['--me', '--all', '--noheader', '--array', `--name=${jobName}`, `--states=${states}`, '--format=%K'];
  return ((await slurm('squeue', args)).match(/^\d+$/gm) ?? []).map(Number).sort((a, b) => a - b);
}

/** Ascending numbers as Slurm writes them: `1-3,7`. */
export function formatRanges(numbers: readonly number[]): string {
  const ranges: number[][] = [];
  for (const number of numbers) {
    const last = ranges.at(-1);
    if (last?.at(-1) === number - 1) last[1] = number;
    else ranges.push([number]);
  }
  return ranges.map((range) => range.join('-')).join(',');
}
