import { defineCommand } from '../command.js';
import { oneMachineOptions, printOptions, traceOptions, whole } from '../options.js';

export default defineCommand({
  usage: 'advise <trace>',
  summary: 'Rank what to change, by replaying the trace with each change made',
  examples: [
    ['advise app.arrow', 'Price the most promising changes on the default machine'],
    ['advise app.arrow -m optane-200 --limit 30', 'Price up to 30 of them on another'],
  ],
  options: (yargs) =>
    yargs.positional('trace', { type: 'string', demandOption: true, describe: 'A trace file' }).options({
      limit: { ...whole('limit', 'How many fixes to price, a replay each (default: 12)', 1), alias: 'fixes' },
      ...oneMachineOptions,
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { advise } = await import('../../analysis/advise/advise.js');
    const { openTrace } = await import('../../formats/open.js');
    const { printWarnings } = await import('../messages.js');
    const { oneMachine } = await import('../one-machine.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const machine = await oneMachine(args);
    const trace = await openTrace(args.trace, args);
    const result = await showProgress('Replaying', (onProgress) =>
      advise(trace, { machine, limit: args.limit, onProgress }),
    );
    const { advice } = result;
    printWarnings(result.notes);
    const table = {
      columns: ['#', 'change', 'site', 'count', 'operation', 'saves (ns a call)', 'of all time (%)', 'durability'],
      rows: advice.map(
        ({ description, site, count, operation, savedNsPerOperation, savedShare, durability }, index) => {
          return [index + 1, description, site, count, operation, savedNsPerOperation, 100 * savedShare, durability];
        },
      ),
    };
    const columns = [
      'change',
      'site',
      'count',
      'operation',
      'savedNsPerOperation',
      'savedNs',
      'durability',
      'caveat',
    ] as const;
    await print(args, {
      json: result,
      tables: [table],
      csv: { columns: [...columns], rows: advice.map((row) => columns.map((column) => row[column])) },
      summary: [
        ...advice.flatMap(({ caveat }, index) => (caveat ? `${index + 1}: ${caveat}.` : [])),
        `On ${result.machine}, ${advice.length} of the ${result.priced} changes priced would save at least 0.1%.`,
        ...(advice.length > 1 ? ['Each change is priced alone, so the savings do not add up.'] : []),
      ],
    });
  },
});
