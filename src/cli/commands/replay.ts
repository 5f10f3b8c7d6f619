import { defineCommand } from '../command.js';
import {
  databaseOptions,
  jobsOptions,
  machineOptions,
  placeOptions,
  printOptions,
  settingsOf,
  traceOptions,
} from '../options.js';

export default defineCommand({
  usage: 'replay <traces..>',
  summary: 'Time traces on machines, and store the results',
  examples: [
    ['replay app.arrow -m optane-100 -m optane-200-eadr', 'Compare two machines'],
    ['replay app.arrow --set pm.dimms=1,6 --set flush.as=clflush,clwb', 'Try four combinations'],
    ['replay app.arrow -m cxl --place index.c:42=dram', 'Time the program with that object in DRAM'],
  ],
  options: (yargs) =>
    yargs.positional('traces', { type: 'string', array: true, demandOption: true, describe: 'Trace files' }).options({
      ...machineOptions,
      ...placeOptions,
      detail: { type: 'boolean', describe: 'With --json: add histograms, timelines, and stalls by site' },
      ...databaseOptions,
      ...jobsOptions,
      ...traceOptions,
      ...printOptions,
    }),
  async run(args) {
    const { replayFiles } = await import('../../jobs/replay-files.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { runsAsCsv, runTables } = await import('../run-tables.js');
    const { traces, machine: machines, db, jobs, format, skipBad, columns, through, own } = args;
    const options = { machines, set: settingsOf(args), db, jobs, format, skipBad, columns, through, own };
    const runs = await showProgress('Replaying', (onProgress) => replayFiles(traces, { ...options, onProgress }));
    printWarnings(runs.flatMap(({ warnings }) => warnings));
    const json = { runs: args.detail ? runs : runs.map(({ detail: _, ...run }) => run) };
    await print(args, { json, tables: runTables(runs), csv: args.csv ? runsAsCsv(runs) : undefined });
  },
});
