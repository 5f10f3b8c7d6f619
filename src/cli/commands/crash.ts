import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import {
  jobsOptions,
  oneMachineOptions,
  parameterOptions,
  printOptions,
  text,
  traceOptions,
  whole,
} from '../options.js';

/** A process for each state is far slower than a call. */
const COMMAND_BUDGET = 1000;

function seconds(value: unknown): number {
  if (typeof value === 'number' && value > 0) return value;
  throw new InputError(`--timeout takes a number of seconds above 0, not "${value}"`);
}

export default defineCommand({
  usage: 'crash [trace]',
  summary: 'Explore the states that a power failure can leave',
  examples: [
    ['crash small.csv --list', 'Print every state'],
    ["crash app.arrow --op insert --checker './app recover {image}'", 'Run recovery on crashes during inserts'],
    ['crash --workload my-queue.ts -p ops=5', "Check a workload's own recovery and invariant"],
  ],
  options: (yargs) =>
    yargs.positional('trace', { type: 'string', describe: 'A trace file' }).options({
      workload: { ...text('Explore a built-in workload or your own module, not a trace'), conflicts: 'checker' },
      ...parameterOptions,
      'recovery-budget': whole('recovery-budget', "The most crashes in each of a workload's recoveries; 0 for none"),
      checker: text('A shell command that fails for a bad {image}; it can also use {dir}, {begun} and {finished}'),
      timeout: { requiresArg: true, coerce: seconds, describe: 'Seconds that the checker may take (default: 10)' },
      list: { type: 'boolean', describe: 'Print each distinct image' },
      op: text('Crash only during this operation (a glob)'),
      call: whole('call', 'Crash only during its n-th call', 1),
      budget: whole('budget', 'The most states to explore (default: 10000, or 1000 with --checker)', 1),
      seed: whole('seed', 'Chooses the sample when there are more states than that (default: 1)'),
      'stop-after': whole('stop-after', 'Stop when this many states have failed (default: 100)', 1),
      save: text('A folder in which to keep the image of each failure'),
      ...jobsOptions,
      ...oneMachineOptions,
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { crashOutput } = await import('../crash-output.js');
    const { printWarnings } = await import('../messages.js');
    const { oneMachine } = await import('../one-machine.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { trace, workload, list, op: operation, call, budget, seed, stopAfter, save, recoveryBudget } = args;
    if ((trace === undefined) === (workload === undefined)) throw new InputError('give either a trace or --workload');
    if (workload === undefined && (args.param || recoveryBudget !== undefined)) {
      throw new InputError('-p and --recovery-budget go with --workload');
    }
    const options = { machine: await oneMachine(args), list, operation, call, budget, seed, stopAfter, save };
    const result = await showProgress('Exploring', async (onProgress) => {
      if (workload !== undefined) {
        const { crashWorkload } = await import('../../analysis/crash/workload.js');
        const { parseAssignments } = await import('../../workloads/kit/params.js');
        const { loadWorkload } = await import('../../workloads/load.js');
        const params = parseAssignments(args.param);
        return crashWorkload(await loadWorkload(workload), { ...options, params, recoveryBudget, onProgress });
      }
      const { availableParallelism } = await import('node:os');
      const { commandChecker } = await import('../../analysis/crash/command-checker.js');
      const { crash } = await import('../../analysis/crash/crash.js');
      const { openTrace } = await import('../../formats/open.js');
      const checking = args.checker !== undefined && {
        checker: commandChecker(args.checker, args.timeout),
        budget: budget ?? COMMAND_BUDGET,
        jobs: args.jobs ?? availableParallelism(),
      };
      return crash(await openTrace(trace as string, args), { ...options, ...checking, onProgress });
    });
    if (result.failed > 0 || result.cut) process.exitCode = 1;
    printWarnings(result.notes);
    await print(args, crashOutput(result, (args.checker ?? workload) !== undefined));
  },
});
