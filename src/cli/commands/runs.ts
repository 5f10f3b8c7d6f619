import type { RunSummary } from '../../results/store/records.js';
import { defineCommand } from '../command.js';
import { databaseOptions, list, printOptions, whole } from '../options.js';
import type { Table } from '../print.js';

const HASH_SHOWN = 8;

function forPeople(runs: readonly RunSummary[]): Table {
  return {
    columns: ['run', 'stored (UTC)', 'trace', 'hash', 'machine', 'events', 'time (ns)', 'write amplification'],
    rows: runs.map((run) => [
      String(run.id),
      run.storedAt.slice(0, 19).replace('T', ' '),
      run.trace,
      run.traceHash.slice(0, HASH_SHOWN),
      run.machine,
      run.events,
      run.timeNs,
      run.writeAmplification,
    ]),
  };
}

/** With a column for each setting and parameter that was varied. */
function forSpreadsheets(runs: readonly RunSummary[]): Table {
  const names = ['id', 'trace', 'traceHash', 'machine', 'modelVersion', 'productVersion', 'storedAt'] as const;
  const fixed = [...names, 'events', 'timeNs', 'writeAmplification'] as const;
  const varied = (['settings', 'parameters'] as const).flatMap((group) =>
    [...new Set(runs.flatMap((run) => Object.keys(run[group])))].map((key) => ({ group, key })),
  );
  const cell = (value: unknown): string | number | undefined =>
    typeof value === 'object' || typeof value === 'boolean' ? JSON.stringify(value) : (value as string | number);
  return {
    columns: [...fixed, ...varied.map(({ group, key }) => `${group}.${key}`)],
    rows: runs.map((run) => [
      ...fixed.map((name) => run[name]),
      ...varied.map(({ group, key }) => cell(run[group][key])),
    ]),
  };
}

export default defineCommand({
  usage: 'runs [ids..]',
  summary: 'List the stored runs, or show some in full',
  examples: [
    ['runs', 'List every run'],
    ['runs -m optane-100 --last 5', 'List the five latest on one machine'],
    ['runs 12 --json', 'Print all that is stored about run 12'],
  ],
  options: (yargs) =>
    yargs.positional('ids', { type: 'string', array: true, describe: 'Runs to show in full' }).options({
      trace: list('Only runs of the trace of this name'),
      machine: { ...list('Only runs on the machine of this name, with any overrides'), alias: 'm' },
      last: whole('last', 'Only this many, the most recently stored', 1),
      ...databaseOptions,
      ...printOptions,
    }),
  async run(args) {
    const { parseRunId, withStore } = await import('../../results/store/store.js');
    const { MODEL_VERSION } = await import('../../replay/run.js');
    const { print } = await import('../print.js');
    if (args.ids?.length) {
      const { runsAsCsv, runTables } = await import('../run-tables.js');
      const { printWarnings } = await import('../messages.js');
      const ids = args.ids.map(parseRunId);
      const stored = await withStore(args.db, 'read', (store) => ids.map((id) => store.get(id)));
      const runs = stored.map(({ run }) => run);
      printWarnings(runs.flatMap(({ warnings }) => warnings));
      return print(args, { json: { runs: stored }, tables: runTables(runs), csv: runsAsCsv(runs) });
    }
    const all = await withStore(args.db, 'read', (store) => store.list({ traces: args.trace, machines: args.machine }));
    const byAge = (a: RunSummary, b: RunSummary): number => Date.parse(a.storedAt) - Date.parse(b.storedAt);
    const runs = args.last ? all.toSorted(byAge).slice(-args.last) : all;
    const others = runs.filter(({ modelVersion }) => modelVersion !== MODEL_VERSION).length;
    const summary = [
      ...(runs.length === 0 ? [`${args.db} holds no ${args.trace || args.machine ? 'such ' : ''}runs`] : []),
      ...(others > 0 ? [`${others} of these come from another version of the model; --csv shows which`] : []),
    ];
    await print(args, { json: { runs }, tables: [forPeople(runs)], csv: forSpreadsheets(runs), summary });
  },
});
