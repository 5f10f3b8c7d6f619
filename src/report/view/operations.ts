import { counted, shortNumber, timeUnit } from '../../support/numbers.js';
import { UNKNOWN_SITE } from '../../trace/sites.js';
import type { Block, Figure, TableBlock } from '../blocks.js';
import { COLOURS } from '../chart-style.js';
import { countOf, KINDS } from '../groups.js';
import { bars, causeRows, colourBy, colourByGroup } from './charts.js';
import { costOf, countsOf, type Focus, firstFew, isRecorded, perCall } from './focus.js';

const CHARTED = 10;
const KIND_COLOURS = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.grey];

function byInstruction({ trace }: Focus, indexes: number[], family: 'flushes' | 'fences' | 'stores'): Block {
  const name = `${family[0].toUpperCase()}${family.slice(1)}`;
  const title = `${name} per operation`;
  const operations = indexes.map((index) => countsOf(trace, index));
  if (!operations.some(({ totals }) => countOf(totals, family) > 0)) {
    return {
      type: 'list',
      title,
      half: true,
      caption: isRecorded(trace, family) ? 'None.' : 'Not recorded.',
      items: [],
    };
  }
  const all: readonly string[] = KINDS[family];
  const kinds = all.filter((kind) => operations.some(({ totals }) => totals[kind] > 0));
  const rows = operations.flatMap(({ name: operation, calls, totals }) =>
    kinds.map((instruction) => ({ operation, instruction, 'per call': (totals[instruction] ?? 0) / (calls || 1) })),
  );
  const colours = kinds.map((kind) => KIND_COLOURS[all.indexOf(kind)]);
  const colour = colourBy('instruction', kinds, colours);
  const spec = bars({ rows, label: 'operation', value: 'per call', title: `${name} per call`, colour });
  return { type: 'figure', title, half: true, spec };
}

function timeByCause({ trace, run }: Focus, indexes: number[]): Figure[] {
  const unit = timeUnit(Math.max(...indexes.map((index) => costOf(run, index).meanNs)));
  const rows = indexes.flatMap((index) =>
    causeRows({ operation: countsOf(trace, index).name }, costOf(run, index).stallNs, unit),
  );
  if (rows.length === 0) return [];
  const title = `Time per call (${unit.name})`;
  const spec = bars({ rows, label: 'operation', value: unit.name, title, colour: colourByGroup(rows) });
  return [{ type: 'figure', title: 'Time per operation, by cause', caption: `On ${run.machine}.`, half: true, spec }];
}

function table({ trace, run }: Focus): TableBlock {
  const families = ['flushes', 'fences', 'stores', 'loads'] as const;
  const cut = trace.operationCount > trace.operations.length;
  return {
    type: 'table',
    title: 'Operations',
    caption:
      `Means per call on ${run.machine}. An operation includes those nested in it.` +
      (cut
        ? ` The costliest ${shortNumber(trace.operations.length)} of ${counted(trace.operationCount, 'operation')}.`
        : ''),
    columns: ['operation', 'calls', ...families, 'mean (ns)', 'p50 (ns)', 'p99 (ns)', 'media written (B)'],
    rows: trace.operations.map(({ name, calls }, index) => {
      const cost = run.operations[index];
      const counts = families.map((family) => perCall(trace, index, family) ?? 'not recorded');
      return [
        name,
        calls,
        ...counts,
        cost?.meanNs,
        cost?.p50Ns,
        cost?.p99Ns,
        cost && cost.media.writeBytes / cost.calls,
      ];
    }),
    shown: CHARTED,
  };
}

function syncSites({ trace, operation }: Focus): TableBlock[] {
  const { name, calls, sites = [], totals } = trace.operations[operation] ?? {};
  if (!sites.some(({ site }) => site !== UNKNOWN_SITE)) return [];
  const families = (['flushes', 'fences'] as const).filter((family) => isRecorded(trace, family));
  const rest = families.map((family) => sites.reduce((left, site) => left - site[family], countOf(totals, family)));
  const rows = sites.map((site) => [site.site, ...families.map((family) => site[family] / calls)]);
  if (rest.some((count) => count > 0)) rows.push(['(other sites)', ...rest.map((count) => count / calls)]);
  const columns = ['site', ...families.map((family) => `${family} per call`)];
  return [{ type: 'table', title: `Where ${name} flushes and fences`, columns, rows }];
}

export function operations(focus: Focus): Block[] {
  const { length } = focus.trace.operations;
  const indexes = length > 0 ? firstFew(length, CHARTED, focus.operation) : [-1];
  const none = 'This trace marks no operations. Record with --op FUNCTION to get figures per call.';
  return [
    { type: 'heading', text: 'Operations' },
    ...(['flushes', 'fences', 'stores'] as const).map((family) => byInstruction(focus, indexes, family)),
    ...timeByCause(focus, indexes),
    length > 0 ? table(focus) : { type: 'text', tone: 'quiet', text: none },
    ...syncSites(focus),
  ];
}
