import type { Presets } from '../../fidelity/validate/validate.js';
import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import { list, oneMachineOptions, outputOption, printOptions, text, whole } from '../options.js';

export default defineCommand({
  usage: 'validate [table]',
  summary: "Compare the model's predictions with measurements of real hardware",
  examples: [
    ['validate -o accuracy.html', 'Predict the bundled measurements, and draw the curves'],
    ['validate --presets public', 'The error without any constant of the lab that measured'],
    ['validate mine.csv --machine mine.yaml', 'Check a machine file against your own'],
    ['validate --host -o host.html', 'Probe this machine, then time whole programs on it and predict them'],
  ],
  options: (yargs) =>
    yargs
      .positional('table', { type: 'string', describe: 'A CSV of measurements (default: the bundled ones)' })
      .options({
        machine: { ...text('Predict every row on this preset or file'), alias: 'm' },
        presets: {
          ...text("Predict a row on its own machine, on the public preset, or with the other labs' constants"),
          choices: ['own', 'public', 'other-labs'] as const,
        },
        host: {
          type: 'boolean',
          describe: 'Time the bundled programs here, and predict them; without --machine, probe first',
        },
        program: list('With --host: only this program'),
        runs: whole('runs', 'With --host: native runs of each program (default: 7)', 1),
        dir: text('With --host: a folder on the device that is PM'),
        set: oneMachineOptions.set,
        output: outputOption('Write a report with the curves'),
        ...printOptions,
      }),
  async run(args) {
    if (args.host) {
      if (args.table || args.presets) throw new InputError('--host runs programs, and takes no table or --presets');
      return (await import('../validate-host.js')).validateOnHost(args);
    }
    if (args.program || args.runs || args.dir) throw new InputError('--program, --runs and --dir go with --host');
    const { singleOverrides } = await import('../../machine/load.js');
    const { refuseOverwriting } = await import('../../support/output-file.js');
    const { errorTable, pointTable, validationBlocks, verdict } = await import('../../fidelity/validate/page.js');
    const { readMeasurements } = await import('../../fidelity/validate/table.js');
    const { validate } = await import('../../fidelity/validate/validate.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    if (args.output) refuseOverwriting(args.output, [args.table ?? '', args.machine ?? '']);
    const rows = readMeasurements(args.table);
    const options = {
      machine: args.machine,
      presets: args.presets as Presets | undefined,
      overrides: singleOverrides(args.set),
    };
    const result = await showProgress('Predicting', (onProgress) => validate(rows, { ...options, onProgress }));
    printWarnings(result.warnings);
    if (args.output) {
      const { writeFigureReport } = await import('../../report/figure-report.js');
      await writeFigureReport(args.output, {
        title: 'The model against real hardware',
        blocks: validationBlocks(rows, result),
      });
    }
    const tables = [
      pointTable(result),
      errorTable('experiment', result.experiments),
      errorTable('machine', result.machines),
    ];
    await print(args, { json: result, tables, summary: [verdict(result)] });
  },
});
