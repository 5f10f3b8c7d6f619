import { defineCommand } from '../command.js';
import { oneMachineOptions, outputOption, placeOptions, text, traceOptions } from '../options.js';

export default defineCommand({
  usage: 'export <trace>',
  summary: 'Write a trace as CSV or for a simulator, or its replay as a timeline or profile',
  examples: [
    ['export app.arrow --format csv -o app.csv', 'Every event and column'],
    ['export app.arrow --format nvmain --after-caches -o app.nvt', 'The requests that reach PM'],
    ['export app.arrow --format chrome -m optane-200 -o app.json', 'Operations and stalls over time'],
    ['export app.arrow --format callgrind -o callgrind.out.app', 'Time, flushes and fences by line, for KCachegrind'],
  ],
  options: (yargs) =>
    yargs.positional('trace', { type: 'string', demandOption: true, describe: 'A trace file' }).options({
      format: {
        ...text(
          'csv, din, xdin, nvmain, ramulator, ramulator-unfiltered, ramulator2-ldst, dramsim3, vans, arrow, chrome, callgrind or speedscope',
        ),
        demandOption: true,
      },
      output: outputOption('The file to write, gzipped if it ends in .gz (default: standard output)'),
      'after-caches': { type: 'boolean', describe: "Write the requests that pass a machine's caches (implied by -m)" },
      memory: { ...text('Whose requests to write after the caches (default: pm)'), choices: ['pm', 'dram'] },
      ...oneMachineOptions,
      ...placeOptions,
      from: traceOptions.format,
      'skip-bad': traceOptions['skip-bad'],
      columns: traceOptions.columns,
    }),
  async run(args) {
    const { openTrace } = await import('../../formats/open.js');
    const { pathOfInput } = await import('../../formats/source.js');
    const { exportTrace } = await import('../../exports/export-trace.js');
    const { refuseOverwriting } = await import('../../support/output-file.js');
    const { withProgress } = await import('../../trace/trace.js');
    const { printWarnings } = await import('../messages.js');
    const { oneMachine } = await import('../one-machine.js');
    const { showProgress } = await import('../progress.js');
    const { toFileOrStandardOutput } = await import('../standard-output.js');
    if (args.output) refuseOverwriting(args.output, [pathOfInput(args.trace), ...(args.machine ?? [])]);
    const machine = await oneMachine(args);
    const memory = args.memory === 'dram' ? 'dram' : 'pm';
    const afterCaches = args.afterCaches ?? Boolean(args.machine || args.set || args.place || args.memory);
    const trace = await openTrace(args.trace, { ...args, format: args.from });
    const { warnings } = await toFileOrStandardOutput(args.output, (path) =>
      showProgress('Exporting', (progress) => {
        const watched = withProgress(trace, (events) => progress(events, trace.info.events));
        return exportTrace(watched, args.format, path, { machine, memory, afterCaches });
      }),
    );
    printWarnings(warnings);
  },
});
