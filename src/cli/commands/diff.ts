import { defineCommand } from '../command.js';
import {
  databaseOptions,
  machineOptions,
  placeOptions,
  printOptions,
  settingsOf,
  text,
  traceOptions,
} from '../options.js';

const side = { type: 'string', demandOption: true, describe: "A trace, or a stored run's number" } as const;

export default defineCommand({
  usage: 'diff <a> <b>',
  summary: 'Compare two traces or stored runs, per operation and per site',
  examples: [
    ['diff before.arrow after.arrow', 'See what a change did'],
    ['diff before.arrow after.arrow --op insert', 'Compare the sites of one operation, per call'],
    ['diff app.arrow app.arrow -m optane-100 -m optane-200', 'Compare two machines'],
    ['diff 12 15', 'Compare two stored runs'],
  ],
  options: (yargs) =>
    yargs
      .positional('a', side)
      .positional('b', side)
      .options({
        op: text('Only this operation, with its sites per call'),
        ...machineOptions,
        ...placeOptions,
        ...databaseOptions,
        ...traceOptions,
        ...printOptions,
      }),
  async run(args) {
    const { loadMachines } = await import('../../machine/load.js');
    const { diff } = await import('../../results/compare/diff.js');
    const { diffOutput } = await import('../diff-tables.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const set = settingsOf(args);
    const machines = args.machine || set ? await loadMachines(args.machine, set) : [];
    const result = await showProgress('Replaying', (onProgress) =>
      diff(args.a, args.b, { ...args, machines, operation: args.op, onProgress }),
    );
    printWarnings(result.warnings);
    await print(args, diffOutput(result, args.op));
  },
});
