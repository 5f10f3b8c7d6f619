import type { PointOutcome, SweepResult } from '../../jobs/sweep/outcomes.js';
import type { Submission } from '../../jobs/sweep/slurm.js';
import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import { printError, printWarnings } from '../messages.js';
import { databaseOptions, jobsOptions, list, outputOption, printOptions, text, whole } from '../options.js';
import type { Output } from '../print.js';

const POINTS_SHOWN = 40;

/** Says each cause once, as soon as it is known. */
function failurePrinter(): (point: PointOutcome) => void {
  const said = new Set<string | undefined>();
  return ({ trace, machine, error }) => {
    process.exitCode = 1;
    if (said.has(error)) return;
    said.add(error);
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
    printError(`${trace} on ${machine} failed: ${error}`);
  };
}

function sweepOutput(result: SweepResult, db: string, dryRun: boolean): Output {
  const { points, total, replayed, skipped, failed, pending } = result;
  const fields = ['run', 'trace', 'machine', 'status', 'timeNs', 'writeAmplification', 'error'] as const;
  const shown = total > POINTS_SHOWN && !dryRun ? points.filter(({ status }) => status === 'failed') : points;
  const rows = shown.map((point) => fields.slice(0, -1).map((field) => point[field]));
  const work = dryRun ? `${pending} to replay` : `${replayed} replayed`;
  return {
    json: result,
    tables: [{ columns: ['run', 'trace', 'machine', 'status', 'time (ns)', 'write amplification'], rows }],
    csv: { columns: [...fields], rows: points.map((point) => fields.map((field) => point[field])) },
    summary: [`points: ${total}; ${work}, ${skipped} skipped as done, ${failed} failed; results in ${db}`],
  };
}

async function submissionOutput(submission: Submission, db: string): Promise<Output> {
  const { shellWord } = await import('../../support/shell-word.js');
  const { formatRanges } = await import('../../jobs/sweep/slurm-commands.js');
  const { job, folder, points, unfinished, tasks, submitted, active, command } = submission;
  const target = db === databaseOptions.db.default ? '' : ` --db ${shellWord(db)}`;
  const summary = [
    `points: ${points} in ${tasks} tasks; ${unfinished} unfinished`,
    ...(active.length > 0 ? [`still in the queue: tasks ${formatRanges(active)}`] : []),
    ...(job ? [`submitted tasks ${formatRanges(submitted)} as job ${job}`] : []),
    ...(command && !job ? [`to submit: ${command.map(shellWord).join(' ')}`] : []),
    `to collect the results: pmscope merge ${shellWord(folder)}${target}`,
  ];
  const rows = [[job, folder, points, unfinished, formatRanges(submitted)]];
  const csv = { columns: ['job', 'folder', 'points', 'unfinished', 'submitted'], rows };
  return { json: submission, tables: [], csv, summary };
}

export default defineCommand({
  usage: 'sweep <plan>',
  summary: 'Replay traces or workloads on many machines and settings',
  examples: [
    ['sweep plan.yaml', 'Replay the points that pmscope.db lacks, on every core'],
    ['sweep plan.yaml --slurm --tasks 64', 'Submit them as a job array; again, to resubmit what is unfinished'],
    ['sweep plan.yaml --shard 2/8 --db shard-2.db', 'Do an eighth of them, for any other scheduler'],
  ],
  options: (yargs) =>
    yargs.positional('plan', { type: 'string', demandOption: true, describe: 'A YAML or JSON file' }).options({
      ...jobsOptions,
      'dry-run': { type: 'boolean', describe: 'Check the plan and say what would be done' },
      shard: { ...text('I/N: do only part I of N, from 1'), conflicts: 'slurm' },
      reuse: { ...list('Another database, whose results are copied instead of replayed'), conflicts: 'slurm' },
      slurm: { type: 'boolean', describe: 'Submit the plan to Slurm; --jobs is then the cores for each task' },
      tasks: whole('tasks', 'With --slurm: the size of the job array', 1),
      out: outputOption("With --slurm: the folder for the tasks' files (default: PLAN.slurm)"),
      ...databaseOptions,
      ...printOptions,
    }),
  async run(args) {
    const { print } = await import('../print.js');
    const { plan, db, jobs, tasks, out, reuse, dryRun = false } = args;
    const onFailure = failurePrinter();
    if (args.slurm) {
      const { submitSweep } = await import('../../jobs/sweep/slurm.js');
      const submission = await submitSweep(plan, { db, out, tasks, cpus: jobs, dryRun });
      for (const point of submission.failures) onFailure(point);
      return print(args, await submissionOutput(submission, db));
    }
    if (tasks !== undefined || out !== undefined) throw new InputError('--tasks and --out go with --slurm');
    const { parseShard } = await import('../../jobs/sweep/shard.js');
    const { sweep } = await import('../../jobs/sweep/sweep.js');
    const { showProgress } = await import('../progress.js');
    const shard = args.shard === undefined ? undefined : parseShard(args.shard);
    const result = await showProgress('Sweeping', (onProgress) =>
      sweep(plan, { db, jobs, shard, reuse, dryRun, onProgress, onFailure }),
    );
    printWarnings(result.warnings);
    await print(args, sweepOutput(result, db, dryRun));
  },
});
