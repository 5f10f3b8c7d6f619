import { defineCommand } from '../command.js';
import { oneMachineOptions, placeOptions, printOptions, size, traceOptions, whole } from '../options.js';

export default defineCommand({
  usage: 'advise <trace>',
  summary: 'Say where to add a missing flush or fence, and rank what else to change',
  examples: [
    ['advise app.arrow', 'Price the most promising changes on the default machine'],
    ['advise app.arrow -m optane-200 --limit 30', 'Price up to 30 of them on another'],
    ['advise app.arrow -m cxl --dram-budget 64MiB', 'Say what belongs in 64 MiB of DRAM'],
  ],
  options: (yargs) =>
    yargs.positional('trace', { type: 'string', demandOption: true, describe: 'A trace file' }).options({
      limit: { ...whole('limit', 'How many fixes to price, a replay each (default: 12)', 1), alias: 'fixes' },
      library: { type: 'boolean', describe: 'Also advise on what a library does on its own behalf' },
      'dram-budget': size('dram-budget', 'Also choose the objects to move to this much DRAM'),
      ...oneMachineOptions,
      ...placeOptions,
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { advise } = await import('../../analysis/advise/advise.js');
    const { openTrace } = await import('../../formats/open.js');
    const { adviceOutput } = await import('../advise-output.js');
    const { printWarnings } = await import('../messages.js');
    const { oneMachine } = await import('../one-machine.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const machine = await oneMachine(args);
    const trace = await openTrace(args.trace, args);
    const result = await showProgress('Replaying', (onProgress) =>
      advise(trace, { machine, limit: args.limit, library: args.library, dramBudget: args.dramBudget, onProgress }),
    );
    printWarnings(result.notes);
    await print(args, adviceOutput(result, args));
  },
});
