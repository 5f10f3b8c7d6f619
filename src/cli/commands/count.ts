import { defineCommand } from '../command.js';
import type { Grouping } from '../count-tables.js';
import { printOptions, text, traceOptions } from '../options.js';

export default defineCommand({
  usage: 'count <trace>',
  summary: 'Count flushes, fences, stores and loads',
  examples: [
    ['count app.arrow', 'Total, mean, least and most for each operation'],
    ['count app.arrow --by site', 'The source lines that issue them'],
    ['count app.arrow --by object', 'The data that they touch, by the line that allocated it'],
  ],
  options: (yargs) =>
    yargs.positional('trace', { type: 'string', demandOption: true, describe: 'A trace file' }).options({
      by: { ...text('What to group by'), choices: ['op', 'site', 'stack', 'thread', 'object'], default: 'op' },
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { count } = await import('../../analysis/count.js');
    const { openTrace } = await import('../../formats/open.js');
    const { noAllocations } = await import('../../trace/objects/object-map.js');
    const { withProgress } = await import('../../trace/trace.js');
    const { countsAsCsv, countTables } = await import('../count-tables.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const trace = await openTrace(args.trace, args);
    const counts = await showProgress('Counting', (progress) =>
      count(withProgress(trace, (events) => progress(events, trace.info.events))),
    );
    const by = args.by as Grouping;
    const lacksAllocations = by === 'object' && counts.objects.every(({ kind }) => kind === 'mapping');
    if (lacksAllocations) counts.warnings.push(noAllocations(trace.name));
    printWarnings(counts.warnings);
    const hint = 'The trace names no operations: try --by site, or record with --op FUNCTION.';
    await print(args, {
      // Stacks can outweigh the rest a thousand times.
      json: by === 'stack' ? counts : { ...counts, stacks: undefined },
      tables: args.json || args.csv ? [] : countTables(counts, by),
      csv: args.csv ? countsAsCsv(counts, by) : undefined,
      summary: by === 'op' && counts.operations.length === 0 ? [hint] : [],
    });
  },
});
