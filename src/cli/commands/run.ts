import { InputError } from '../../support/errors.js';
import { formatNumber } from '../../support/numbers.js';
import type { WorkloadTrace } from '../../workloads/kit/index.js';
import { defineCommand } from '../command.js';
import { machineOptions, outputOption, parameterOptions, printOptions } from '../options.js';
import type { Table } from '../print.js';

function countersOf(trace: WorkloadTrace): { counters: Record<string, number>; table: Table } {
  const { counters } = trace.execution();
  return { counters, table: { title: 'Counters', columns: ['counter', 'value'], rows: Object.entries(counters) } };
}

export default defineCommand({
  usage: 'run <workload>',
  summary: 'Trace or time a built-in workload, or your own module',
  examples: [
    ['run log -p algorithm=poplog -p entry=256 -o log.arrow', 'Write a trace'],
    ['run pair -p scheme=undo -m dram -m optane-100', 'Time it on two machines, with no file'],
    ['run ./mine.ts -p threads=4', 'Run your own workload'],
  ],
  options: (yargs) =>
    yargs
      .positional('workload', { type: 'string', demandOption: true, describe: 'A name from `workloads`, or a file' })
      .options({
        ...parameterOptions,
        output: outputOption('Write the trace here, instead of replaying it'),
        sites: {
          choices: ['auto', 'lines', 'steps'] as const,
          describe: "The trace's call sites: source lines (slow), or names of steps; auto takes lines for a short run",
        },
        ...machineOptions,
        ...printOptions,
      }),
  async run(args) {
    const { isModulePath, loadWorkload } = await import('../../workloads/load.js');
    const { traceWorkload } = await import('../../workloads/kit/index.js');
    const { parseAssignments } = await import('../../workloads/kit/params.js');
    const { withProgress } = await import('../../trace/trace.js');
    const { showProgress } = await import('../progress.js');
    const { print } = await import('../print.js');
    const { output } = args;
    if (output !== undefined && (args.machine || args.set)) {
      throw new InputError('-o writes a trace, which has no machine; leave out -o, or replay the trace afterwards');
    }
    const sites = args.sites ?? (output === undefined ? 'steps' : 'auto');
    const trace = traceWorkload(await loadWorkload(args.workload), parseAssignments(args.param), { sites });

    if (output !== undefined) {
      const { refuseOverwriting } = await import('../../support/output-file.js');
      const { writeTrace } = await import('../../trace/arrow/writer.js');
      if (isModulePath(args.workload)) refuseOverwriting(output, [args.workload]);
      const { events } = await showProgress('Events made:', (progress) =>
        writeTrace(withProgress(trace, progress), output),
      );
      const { counters, table } = countersOf(trace);
      return print(args, {
        json: { trace: output, events, params: trace.params, counters },
        tables: [table],
        csv: { columns: ['trace', 'events'], rows: [[output, events]] },
        summary: [`Wrote ${formatNumber(events)} events to ${output}.`],
      });
    }

    const { loadMachines } = await import('../../machine/load.js');
    const { replayAll } = await import('../../replay/replay.js');
    const { printWarnings } = await import('../messages.js');
    const { runsAsCsv, runTables } = await import('../run-tables.js');
    const machines = await loadMachines(args.machine, args.set);
    const runs = await showProgress('Events made:', (progress) => replayAll(withProgress(trace, progress), machines));
    printWarnings(runs.flatMap(({ warnings }) => warnings));
    const { counters, table } = countersOf(trace);
    const json = { runs: runs.map(({ detail: _, ...run }) => run), params: trace.params, counters };
    return print(args, { json, tables: [...runTables(runs), table], csv: runsAsCsv(runs) });
  },
});
