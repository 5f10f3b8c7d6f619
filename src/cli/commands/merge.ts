import { defineCommand } from '../command.js';
import { databaseOptions, printOptions } from '../options.js';

export default defineCommand({
  usage: 'merge <databases..>',
  summary: 'Add the runs of other databases to one',
  examples: [
    ['merge plan.slurm', 'Collect the results of a Slurm sweep in pmscope.db'],
    ['merge shard-1.db shard-2.db --db all.db', 'Join two shards'],
  ],
  options: (yargs) =>
    yargs
      .positional('databases', { type: 'string', array: true, demandOption: true, describe: 'Files, or their folders' })
      .options({ db: { ...databaseOptions.db, alias: 'o', describe: 'The database to add to' }, ...printOptions }),
  async run(args) {
    const { merge } = await import('../../results/merge.js');
    const { printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    const sources = await showProgress('Merging', (onProgress) => merge(args.databases, { db: args.db, onProgress }));
    const differing = sources.filter(({ conflicts }) => conflicts > 0);
    printWarnings(
      differing.map(
        ({ path, conflicts }) =>
          `${conflicts} runs in ${path} have another time than in ${args.db}, for the same trace, machine and model version; those in ${args.db} are kept`,
      ),
    );
    const added = sources.reduce((sum, source) => sum + source.added, 0);
    const rows = sources.map(({ path, runs, added }) => [path, runs, added]);
    await print(args, {
      json: { db: args.db, added, sources },
      tables: [{ columns: ['database', 'runs', 'added'], rows }],
      summary: [`runs added to ${args.db}: ${added}`],
    });
    if (differing.length > 0) process.exitCode = 1;
  },
});
