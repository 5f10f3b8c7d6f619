import { defineCommand } from '../command.js';
import { outputOption, text } from '../options.js';

export default defineCommand({
  usage: 'demo',
  summary: 'Run the whole pipeline on a bundled recording, and write its report',
  examples: [
    ['demo', 'Write reports/demo.html, and keep its runs in reports/demo.db'],
    ['demo --out /tmp/try --db pmscope.db', 'Write /tmp/try/demo.html, and add the runs to pmscope.db'],
  ],
  options: (yargs) =>
    yargs.options({
      out: { ...outputOption('The folder for demo.html'), default: 'reports' },
      db: text('The results database (default: demo.db in that folder)'),
    }),
  async run(args) {
    const { demo } = await import('../../report/demo.js');
    const { operationsTable, sampleQuery } = await import('../report-output.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { data, files, summary, db } = await showProgress('Replaying', (progress) =>
      demo(args.out, progress, args.db),
    );
    const [trace] = data.traces;
    const next =
      'For a program of your own: pmscope record --op FUNCTION -o app.arrow -- PROGRAM, then pmscope report app.arrow';
    const closing = [...summary, '', `Open ${files[0]} in a browser.`, next];
    await print({}, { json: null, tables: [operationsTable(trace), sampleQuery(trace, db)], summary: closing });
  },
});
