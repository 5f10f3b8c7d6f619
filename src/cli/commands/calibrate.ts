import { dirname } from 'node:path';
import { DEFAULT_MACHINE } from '../../machine/load.js';
import { defineCommand } from '../command.js';
import { list, outputOption, printOptions, text, whole } from '../options.js';

export default defineCommand({
  usage: 'calibrate <table>',
  summary: "Fit a machine's free constants to your own measurements",
  examples: [
    ['calibrate mine.csv --machine optane-200 -o mine.yaml', 'Fit every constant that the preset marks as fitted'],
    ['calibrate mine.csv --fit pm.readNs --fit flush.latencyNs -o mine.yaml', 'Fit just two'],
  ],
  options: (yargs) =>
    yargs.positional('table', { type: 'string', demandOption: true, describe: 'A CSV of measurements' }).options({
      machine: { ...text('The preset or file to start from'), alias: 'm', default: DEFAULT_MACHINE },
      fit: list('A setting to fit, in place of the usual ones'),
      rounds: whole('rounds', 'Rounds of fitting (default: 4)', 1),
      output: outputOption('Write the fitted machine'),
      ...printOptions,
    }),
  async run(args) {
    const { calibrate, calibratedMachineFile } = await import('../../fidelity/calibrate/calibrate.js');
    const { extraWarnings } = await import('../../fidelity/validate/experiments.js');
    const { percent } = await import('../../fidelity/validate/page.js');
    const { readMeasurements } = await import('../../fidelity/validate/table.js');
    const { refuseOverwriting, writeWhole } = await import('../../support/output-file.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { table, machine, output, fit: free, rounds } = args;
    const rows = readMeasurements(table);
    printWarnings(extraWarnings(rows));
    const run = (): ReturnType<typeof calibrate> =>
      showProgress('Fitting', (onProgress) => calibrate(rows, machine, { free, rounds, onProgress }));
    if (output) refuseOverwriting(output, [table, machine]);
    // The file is opened first, so that a bad path does not cost a whole fit.
    const result = await (output
      ? writeWhole(output, async (file) => {
          const fitted = await run();
          file.write(calibratedMachineFile(fitted, dirname(output)));
          return fitted;
        })
      : run());
    const { constants, before, after, unfitted } = result;
    const changes = constants.filter((constant) => constant.after !== constant.before);
    await print(args, {
      json: result,
      tables: [
        {
          columns: ['setting', 'before', 'after'],
          rows: changes.map((constant) => [constant.path, constant.before, constant.after]),
        },
        {
          title: 'Rows that do not fit',
          columns: ['row', 'error (%)', 'why'],
          rows: unfitted.map(({ id, error, alone }) => [
            id,
            percent(error),
            alone ? 'other rows pull the other way' : 'no setting that was fitted reaches it',
          ]),
        },
      ],
      summary: [
        `Over ${after.points} points, the mean error went from ${percent(before.meanError)}% to ${percent(after.meanError)}%.`,
      ],
    });
  },
});
