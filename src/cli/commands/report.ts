import { InputError } from '../../support/errors.js';
import type { Trace } from '../../trace/trace.js';
import { defineCommand } from '../command.js';
import {
  databaseOptions,
  list,
  machineOptions,
  outputOption,
  placeOptions,
  settingsOf,
  size,
  suppressOptions,
  text,
  traceOptions,
  whole,
} from '../options.js';

export default defineCommand({
  usage: 'report [traces..]',
  summary: 'Write an offline HTML report of traces, or of stored runs',
  examples: [
    ['report app.arrow -o app.html', 'Report a trace, replaying it if need be'],
    ['report old.arrow new.arrow -m optane-200 -o change.html', 'Put two traces side by side'],
    ['report app.arrow --source src', 'Show the figures and findings beside the source'],
    ['report --db sweep.db -o sweep.html', 'Report stored runs, with curves and heat maps'],
    ['report app.arrow --svg figures --show operation=insert', 'Write the charts as SVG files'],
  ],
  options: (yargs) =>
    yargs.positional('traces', { type: 'string', array: true, describe: 'Trace files; none for stored runs' }).options({
      output: outputOption('The HTML file (default: report.html, unless --svg is given)'),
      svg: text('Write each chart into this folder as SVG'),
      ...machineOptions,
      ...placeOptions,
      run: list('Report only these stored runs: ID or ID,ID'),
      title: text("The page's heading"),
      show: list('The view to open with and to draw as SVG: trace=, machine=, operation= or weigh='),
      call: list('The call to show event by event: OPERATION:slowest or OPERATION:N'),
      fixes: whole('fixes', 'How many fixes to price, a replay each (default: 12, fewer for a long trace)'),
      ...suppressOptions,
      library: { type: 'boolean', describe: 'Also show what a library does on its own behalf' },
      'dram-budget': size('dram-budget', 'Choose the objects to move to this much DRAM, and draw time against DRAM'),
      source: list("Embed the source files in this folder that the trace's call stacks name, or this one file"),
      crash: list('Add the counterexamples in this output of "crash --json"'),
      ...databaseOptions,
      ...traceOptions,
    }),
  async run(args) {
    const { readSuppressions } = await import('../../analysis/check/suppression-file.js');
    const { openTrace } = await import('../../formats/open.js');
    const { readCrashFile } = await import('../../report/data/crashes.js');
    const { report } = await import('../../report/report.js');
    const { refuseOverwriting } = await import('../../support/output-file.js');
    const { traceWarnings } = await import('../../trace/trace.js');
    const { printWarnings } = await import('../messages.js');
    const { embeddedFiles, sourceWarnings } = await import('../report-output.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { parseCalls, parseChoices, parseRunIds } = await import('../report-flags.js');
    const {
      db,
      svg,
      title,
      fixes,
      library,
      dramBudget,
      machine: machines,
      source: sources,
      crash = [],
      suppress = [],
    } = args;
    const set = settingsOf(args);
    if (!args.traces?.length && (args.through || args.own)) {
      throw new InputError('--through and --own need a trace, since stored runs keep the names that they were given');
    }
    const output = args.output ?? (svg === undefined ? 'report.html' : undefined);
    if (output !== undefined) refuseOverwriting(output, [...crash, ...suppress, args.columns ?? '']);
    const chosen = { runs: parseRunIds(args.run), calls: parseCalls(args.call), show: parseChoices(args.show) };
    const read = { crashes: crash.map(readCrashFile), suppressions: suppress.flatMap(readSuppressions) };
    const asked = { db, machines, set, sources, title, fixes, library, dramBudget };
    const traces: Trace[] = [];
    for (const path of args.traces ?? []) traces.push(await openTrace(path, args));
    const { files, summary, data } = await showProgress('Reading the trace', (onProgress) =>
      report({ traces, output, svg, onProgress, ...asked, ...chosen, ...read }),
    );
    const about = (trace: Trace): string[] =>
      traceWarnings(trace.info).map((warning) => (traces.length > 1 ? `${trace.name}: ${warning}` : warning));
    printWarnings([...traces.flatMap(about), ...sourceWarnings(data)]);
    const charts = svg !== undefined && `${files.length - (output === undefined ? 0 : 1)} charts in ${svg}`;
    const written = `Wrote ${[output, charts].filter(Boolean).join(' and ')}`;
    // A page sent to standard output must stay whole.
    if (output !== '/dev/stdout')
      await print({}, { json: null, tables: [], summary: [...summary, written, ...embeddedFiles(data)] });
  },
});
