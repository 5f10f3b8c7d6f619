import { formatNumber } from '../../support/numbers.js';
import { defineCommand } from '../command.js';
import { compactOptions, list, outputOption, whole } from '../options.js';
import { stopOnSignal } from '../signals.js';

export default defineCommand({
  usage: 'record [program..]',
  summary: "Trace a real program's loads, stores, flushes and fences",
  examples: [
    ['record --op btree_insert -o app.arrow -- ./app /mnt/pmem/pool', 'Each call of btree_insert is an operation'],
    ['record --pm-heap --op insert --only-ops --calls 10000 -o app.arrow -- ./app', 'An index on the heap, in part'],
    ["record --pm '*.pool' --dram -o app.arrow -- ./app", 'Only pools are PM; record DRAM too'],
  ],
  options: (yargs) =>
    yargs
      .positional('program', { type: 'string', array: true, describe: 'The program and its arguments, after --' })
      .options({
        output: { ...outputOption('The trace to write'), demandOption: true },
        op: list('A function whose calls are operations; * and ? are wildcards'),
        pm: list('The files that are PM (default: every shared file mapping)'),
        'pm-heap': { type: 'boolean', describe: 'What malloc, new and anonymous mmap return is PM too' },
        'pm-alloc': list('The same, only for what is allocated under this function'),
        'only-ops': { type: 'boolean', describe: 'Record only inside operations' },
        skip: whole('skip', 'With --only-ops, leave out the first N calls'),
        calls: whole('calls', 'With --only-ops, keep N calls and let the program finish', 1),
        dram: { type: 'boolean', describe: 'Also record loads and stores outside PM' },
        values: { type: 'boolean', default: true, describe: 'Record stored bytes and initial contents' },
        annotations: { type: 'boolean', default: true, describe: "Record PMDK's transaction annotations" },
        timing: { type: 'boolean', default: true, describe: 'Record chains, mispredicted branches and misses in DRAM' },
        interleave: { type: 'boolean', default: true, describe: 'Switch threads at every fence' },
        ...compactOptions,
        json: { type: 'boolean', describe: "Print a JSON summary, and send the program's output to stderr" },
      }),
  async run(args) {
    const { record } = await import('../../record/record.js');
    const { printNote, printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const { output, op: ops, pm, dram, values, annotations, interleave, timing, compact } = args;
    const { pmHeap, pmAlloc, onlyOps, skip, calls } = args;
    const command = [...(args.program ?? []), ...((args['--'] as unknown[] | undefined) ?? [])].map(String);
    // A terminal sends its Ctrl-C to the program as well.
    const stop = stopOnSignal((name) => (name === 'SIGINT' && process.stdin.isTTY ? null : name));
    const recording = await showProgress('Events recorded:', (onProgress) =>
      record({
        command,
        output,
        ops,
        pm,
        dram,
        values,
        annotations,
        interleave,
        timing,
        compact,
        onProgress,
        pmHeap,
        pmAlloc,
        onlyOps,
        skip,
        calls,
        stdio: ['inherit', args.json ? 2 : 'inherit', 'inherit'],
        stop: stop.signal,
        onWarning: (warning) => printWarnings([warning]),
      }),
    ).finally(stop.release);
    printWarnings(recording.warnings);
    if (args.json) await print(args, { json: recording, tables: [] });
    for (const { path, events, bytes } of args.json ? [] : recording.traces) {
      printNote(`Wrote ${path}: ${formatNumber(events)} events, ${formatNumber(bytes)} bytes`);
    }
    process.exitCode = recording.status;
  },
});
