import type { StudyResult } from '../../studies/reproduce.js';
import { InputError } from '../../support/errors.js';
import { defineCommand } from '../command.js';
import { outputOption, printOptions } from '../options.js';

export default defineCommand({
  usage: 'reproduce [study]',
  summary: "Test the model against the papers' claims",
  examples: [
    ['reproduce', 'Run every study'],
    ['reproduce building-blocks -o blocks.html', "Run one, and redraw its paper's figures"],
  ],
  options: (yargs) =>
    yargs.positional('study', { type: 'string', describe: 'One study; --list names them' }).options({
      output: outputOption("Also write an HTML page that redraws the papers' figures"),
      list: { type: 'boolean', describe: 'Only name the studies' },
      ...printOptions,
    }),
  async run(args) {
    const { listStudies, reproduce, studyNames } = await import('../../studies/reproduce.js');
    const { claimTable, remarks, scoreTable } = await import('../../studies/common/tables.js');
    const { printNote, printWarnings } = await import('../messages.js');
    const { print } = await import('../print.js');
    const { showProgress } = await import('../progress.js');
    if (args.list) {
      const studies = (await listStudies()).map(({ name, paper }) => ({ name, paper }));
      return print(args, {
        json: { studies },
        tables: [{ columns: ['study', 'paper'], rows: studies.map(Object.values) }],
      });
    }

    // A path that cannot be written should fail now, not after the studies.
    const { OutputFile } = await import('../../support/output-file.js');
    if (args.output !== undefined) new OutputFile(args.output).discard();

    const results: StudyResult[] = [];
    const skipped: { study: string; reason: string }[] = [];
    for (const study of args.study === undefined ? studyNames() : [args.study]) {
      try {
        const result = await showProgress(study, (progress) => reproduce(study, { progress }));
        results.push(result);
        if (args.json || args.csv) continue;
        await print(
          {},
          {
            json: null,
            tables: [claimTable(result), scoreTable(result.claims), ...result.tables],
            summary: [...remarks(result), ''],
          },
        );
      } catch (error) {
        // A study that lacks a system package does not stop the others.
        if (args.study !== undefined || !(error instanceof InputError)) throw error;
        skipped.push({ study, reason: error.message });
      }
    }
    printWarnings(skipped.map(({ study, reason }) => `${study} was left out: ${reason}`));
    if (args.output !== undefined) {
      const { writeFigureReport } = await import('../../report/figure-report.js');
      const { studyPage } = await import('../../studies/common/page.js');
      await writeFigureReport(args.output, studyPage(results));
      printNote(`wrote ${args.output}`);
    }

    const claims = results.flatMap((result) => result.claims);
    const columns = ['id', 'claim', 'published', 'predicted', 'unit', 'verdict', 'fitted', 'cause', 'kind'] as const;
    return print(args, {
      json: { claims, studies: results.map(({ claims: _, ...rest }) => rest), skipped },
      csv: { columns: [...columns], rows: claims.map((claim) => columns.map((column) => claim[column])) },
      tables: results.length > 1 ? [scoreTable(claims, 'In all')] : [],
    });
  },
});
