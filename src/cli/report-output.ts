import type { ReportData, TraceDigest } from '../report/model.js';
import { perCall } from '../report/view/focus.js';
import { leftOutNotes } from '../report/view/source.js';
import { query } from '../results/query.js';
import { counted } from '../support/numbers.js';
import { shellWord } from '../support/shell-word.js';
import type { Table } from './print.js';

export function operationsTable(trace: TraceDigest): Table {
  const families = ['flushes', 'fences'] as const;
  return {
    title: `${trace.name}: means per call, with times in ns`,
    columns: ['operation', 'calls', ...families, ...trace.runs.map(({ machine }) => machine)],
    rows: trace.operations.map(({ name, calls }, index) => [
      name,
      calls,
      ...families.map((family) => perCall(trace, index, family)),
      ...trace.runs.map(({ operations }) => operations[index]?.meanNs),
    ]),
  };
}

/** The worst stalls of the first run, under the command that asks the database for them. */
export function sampleQuery({ runs }: TraceDigest, db: string): Table {
  const sql = `SELECT site, cause, ns FROM site_stalls WHERE run = ${runs[0].id} ORDER BY ns DESC LIMIT 3`;
  return { title: `pmscope query --db ${shellWord(db)} "${sql}"`, ...query(sql, { db }) };
}

/** Names every file that the page holds, since whoever shares the page shares them. */
export function embeddedFiles({ traces }: ReportData): string[] {
  const files = traces.flatMap(({ sources }) => sources?.files ?? []);
  const names = [...new Set(files.map(({ name, foundAt = name }) => foundAt))];
  return names.length > 0 ? [`It holds ${counted(names.length, 'source file')}: ${names.join(', ')}`] : [];
}

export function sourceWarnings({ traces }: ReportData): string[] {
  return traces.flatMap(({ name: trace, sources }) => {
    if (!sources) return [];
    const changed = sources.files.filter(({ state }) => state === 'changed');
    return [
      ...changed.map(({ name, foundAt = name }) => `${foundAt} has changed since ${trace} was recorded`),
      ...leftOutNotes(sources).map((note) => `source of ${trace}: ${note}`),
    ];
  });
}
