import { defineCommand } from '../command.js';
import { outputOption } from '../options.js';

export default defineCommand({
  usage: 'demo',
  summary: 'Run the whole pipeline on a bundled recording, and write its report',
  examples: [
    ['demo', 'Write reports/demo.html'],
    ['demo --out /tmp/try', 'Write /tmp/try/demo.html'],
  ],
  options: (yargs) => yargs.options({ out: { ...outputOption('The folder for demo.html'), default: 'reports' } }),
  async run(args) {
    const { demo } = await import('../../report/demo.js');
    const { operationsTable } = await import('../report-output.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { data, files, summary } = await showProgress('Replaying', (progress) => demo(args.out, progress));
    const next =
      'For a program of your own: pmscope record --op FUNCTION -o app.arrow -- PROGRAM, then pmscope report app.arrow';
    const closing = [...summary, '', `Open ${files[0]} in a browser.`, next];
    await print({}, { json: null, tables: [operationsTable(data.traces[0])], summary: closing });
  },
});
