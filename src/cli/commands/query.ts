import { defineCommand } from '../command.js';
import { databaseOptions, list, printOptions } from '../options.js';

export default defineCommand({
  usage: 'query [sql]',
  summary: 'Read the stored results with SQL',
  examples: [
    ['query', 'List the views and their columns'],
    ['query "SELECT machine, operation, p99_ns FROM operations"', 'Compare latencies'],
    ['query "SELECT * FROM runs WHERE trace = ?" --value app.arrow --csv', 'Pass a name without quoting it for SQL'],
  ],
  options: (yargs) =>
    yargs.positional('sql', { type: 'string', describe: 'One statement that only reads' }).options({
      value: list('The text for the next ? in the statement'),
      ...databaseOptions,
      ...printOptions,
    }),
  async run(args) {
    const { describeViews, query } = await import('../../results/query.js');
    const { print } = await import('../print.js');
    if (args.sql === undefined) {
      const views = describeViews(args.db);
      const rows = views.map(({ name, columns }) => [name, columns.join(', ')]);
      return print(args, { json: { views }, tables: [{ columns: ['view', 'columns'], rows }] });
    }
    const { columns, rows } = query(args.sql, { db: args.db, values: args.value });
    const named = args.json ? rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]]))) : [];
    const summary = rows.length === 0 ? ['no rows'] : [];
    await print(args, { json: { columns, rows: named }, tables: [{ columns, rows }], summary });
  },
});
