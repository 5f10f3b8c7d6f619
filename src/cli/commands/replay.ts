import type { Run } from '../../replay/run.js';
import { defineCommand } from '../command.js';
import { databaseOptions, machineOptions, printOptions, traceOptions } from '../options.js';

export default defineCommand({
  usage: 'replay <traces..>',
  summary: 'Time traces on machines, and store the results',
  examples: [
    ['replay app.arrow -m optane-100 -m optane-200-eadr', 'Compare two machines'],
    ['replay app.arrow --set pm.dimms=1,6 --set flush.as=clflush,clwb', 'Try four combinations'],
  ],
  options: (yargs) =>
    yargs.positional('traces', { type: 'string', array: true, demandOption: true, describe: 'Trace files' }).options({
      ...machineOptions,
      detail: { type: 'boolean', describe: 'With --json: add histograms, timelines, and stalls by site' },
      ...databaseOptions,
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { loadMachines } = await import('../../machine/load.js');
    const { openTrace } = await import('../../formats/open.js');
    const { replayAll } = await import('../../replay/replay.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { runsAsCsv, runTables } = await import('../run-tables.js');
    const machines = await loadMachines(args.machine, args.set);
    const runs: Run[] = [];
    for (const path of args.traces) runs.push(...(await replayAll(await openTrace(path, args), machines)));
    printWarnings(runs.flatMap(({ warnings }) => warnings));
    const json = { runs: args.detail ? runs : runs.map(({ detail: _, ...run }) => run) };
    await print(args, { json, tables: runTables(runs), csv: runsAsCsv(runs) });
  },
});
