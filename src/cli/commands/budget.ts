import type { BlamedSite, BudgetCheck, BudgetResult } from '../../results/budget/budget.js';
import type { Unit } from '../../results/metrics.js';
import { formatApart, formatNumber } from '../../support/numbers.js';
import { defineCommand } from '../command.js';
import { databaseOptions, printOptions, text, traceOptions } from '../options.js';
import { type Output, print } from '../print.js';

const UNITS: Record<Unit, string> = { count: '', ratio: '', ns: ' ns', bytes: ' B' };
const SITE_UNITS: Record<string, string> = {
  stall: 'ns of stalls',
  writes: 'stores and flushes',
  peakBytes: 'bytes at most',
  mediaRead: 'bytes read',
  mediaWritten: 'bytes written',
};

function siteLine({ site, metric, value, baseline }: BlamedSite, per: string): string {
  const what = `${SITE_UNITS[metric] ?? metric}${per}`;
  if (baseline === null) return `  ${site}: ${formatNumber(value)} ${what}`;
  const [before, now] = formatApart(baseline, value);
  return `  ${site} grew from ${before} to ${now} ${what}`;
}

function explain({
  operation,
  object,
  metric,
  unit,
  machine,
  worst,
  value,
  limit,
  rule,
  baseline,
  sites,
}: BudgetCheck): string[] {
  const [got, allowed] = formatApart(value, limit).map((number) => number + UNITS[unit]);
  const ofObject = object === undefined ? '' : ` of the objects from ${object}`;
  const of = operation === null ? ofObject : ` of ${worst ? 'the worst call of ' : ''}${operation}`;
  const why = baseline === null ? '' : ` (${rule})`;
  return [
    `${metric}${of}${machine ? ` on ${machine}` : ''}: ${got}, over the limit of ${allowed}${why}`,
    ...sites.map((site) => siteLine(site, operation === null ? '' : ' per call')),
    '',
  ];
}

function errorLine({ rule, trace, message }: BudgetResult['errors'][number]): string {
  return `error ${rule} in ${trace}: ${message}`;
}

function outputOf(result: BudgetResult): Output {
  const { checks, exceeded, errors } = result;
  const rows = checks.map(({ operation, object, metric, unit, worst, machine, value, limit, ok }) => {
    const label = metric + (UNITS[unit] && ` (${UNITS[unit].trim()})`) + (worst ? ', worst call' : '');
    return [
      operation ?? (object ? `(objects from ${object})` : '(whole trace)'),
      label,
      machine,
      value,
      limit,
      ok ? 'ok' : 'EXCEEDED',
    ];
  });
  const fields = ['operation', 'metric', 'unit', 'machine', 'worst', 'value', 'limit', 'baseline', 'ok'] as const;
  return {
    json: result,
    tables: [{ columns: ['operation', 'metric', 'machine', 'value', 'limit', 'verdict'], rows }],
    csv: {
      columns: [...fields, 'site', 'object'],
      rows: checks.map((check) => [...fields.map((field) => check[field]), check.sites[0]?.site, check.object]),
    },
    summary:
      errors.length > 0
        ? [...errors.map(errorLine), 'No limit was checked.']
        : [...checks.filter(({ ok }) => !ok).flatMap(explain), `limits exceeded: ${exceeded} of ${checks.length}`],
  };
}

export default defineCommand({
  usage: 'budget <file> <trace>',
  summary: 'Check a trace against a file of limits; exit 1 if one is exceeded',
  examples: [
    ['budget budget.yaml app.arrow', 'Gate a build on flushes, fences or latency'],
    ['budget budget.yaml app.arrow --baseline main.arrow', 'Also name the sites that grew'],
  ],
  options: (yargs) =>
    yargs
      .positional('file', { type: 'string', demandOption: true, describe: 'The limits, in YAML or JSON' })
      .positional('trace', { type: 'string', demandOption: true, describe: "A trace, or a stored run's number" })
      .options({
        baseline: text("An earlier trace or stored run, in place of the file's"),
        ...databaseOptions,
        ...traceOptions,
        ...printOptions,
      }),
  async run(args) {
    const { checkBudget } = await import('../../results/budget/budget.js');
    const { printWarnings } = await import('../messages.js');
    const { showProgress } = await import('../progress.js');
    const result = await showProgress('Checking', (onProgress) =>
      checkBudget(args.file, args.trace, { ...args, onProgress }),
    );
    if (!result.ok) process.exitCode = 1;
    // CSV has no place for an error.
    printWarnings(args.csv ? [...result.errors.map(errorLine), ...result.warnings] : result.warnings);
    await print(args, outputOf(result));
  },
});
