import { formatNumber } from '../../support/numbers.js';
import { defineCommand } from '../command.js';
import { compactOptions, outputOption, printOptions, traceOptions } from '../options.js';

export default defineCommand({
  usage: 'import <file>',
  summary: "Convert another tool's trace to an Arrow trace",
  examples: [
    ['import pinatrace.out.gz -o app.arrow', 'Detect the format'],
    ['import cc1.txt --format din -o cc1.arrow', 'Name it, where two formats fit'],
    ['import my.log --columns site,kind,addr:hex,size -o my.arrow', 'Describe a home-made format'],
  ],
  options: (yargs) =>
    yargs
      .positional('file', { type: 'string', demandOption: true, describe: 'A trace, or - for standard input' })
      .options({
        output: { ...outputOption('The Arrow trace to write'), demandOption: true },
        ...compactOptions,
        ...traceOptions,
        ...printOptions,
      }),
  async run(args) {
    const { importTrace } = await import('../../formats/import.js');
    const { traceWarnings } = await import('../../trace/trace.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { events, bytes, info } = await showProgress('Events read:', (onProgress) =>
      importTrace(args.file, args.output, { ...args, onProgress }),
    );
    printWarnings(traceWarnings(info));
    const { producer: format, provenance, unrecorded } = info;
    const readAs = [format, provenance.readsTheSameAs].filter(Boolean).join(' or ');
    await print(args, {
      json: { output: args.output, format, events, bytes, info },
      tables: [],
      csv: { columns: ['output', 'format', 'events', 'bytes'], rows: [[args.output, format, events, bytes]] },
      summary: [
        `Read ${formatNumber(events)} events as ${readAs}, and wrote ${args.output} (${formatNumber(bytes)} bytes).`,
        ...(unrecorded.length > 0 ? [`Not recorded: ${unrecorded.join(', ')}.`] : []),
      ],
    });
  },
});
