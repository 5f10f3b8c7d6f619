import { timeUnit } from '../../support/numbers.js';
import type { Block, Figure, TableBlock } from '../blocks.js';
import type { RunDigest } from '../model.js';
import { bars, causeRows, colourByGroup } from './charts.js';
import { costOf, type Focus, firstFew } from './focus.js';

export const MOST_BARS = 16;

interface Contender {
  name: string;
  run: RunDigest;
  operation: number;
}

function sideBySide(label: 'machine' | 'trace', contenders: Contender[], caption: string): Figure[] {
  const costs = contenders.map(({ name, run, operation }) => ({ name, ...costOf(run, operation) }));
  const unit = timeUnit(Math.max(...costs.map(({ meanNs }) => meanNs)));
  const rows = costs.flatMap(({ name, stallNs }) => causeRows({ [label]: name }, stallNs, unit));
  if (rows.length === 0 || contenders.length < 2) return [];
  const title = `${contenders[0].operation < 0 ? 'Time over all threads' : 'Mean time per call'} (${unit.name})`;
  const spec = bars({ rows, label, value: unit.name, title, colour: colourByGroup(rows) });
  return [{ type: 'figure', title: `${label === 'machine' ? 'Machines' : 'Traces'} side by side`, caption, spec }];
}

/** The same operation on the same machine, in each trace that has both. */
function otherTraces({ data, run, operation, subject }: Focus): Contender[] {
  return data.traces.flatMap(({ name, runs, operations }) => {
    const same = runs.find(({ machine }) => machine === run.machine);
    const index = operations.findIndex((candidate) => candidate.name === subject);
    return same && (index >= 0 || operation < 0) ? [{ name, run: same, operation: index }] : [];
  });
}

function table({ trace, run: chosen, operation, subject }: Focus): TableBlock {
  const base = costOf(chosen, operation).meanNs;
  const times = operation < 0 ? [] : ['mean (ns)', 'p50 (ns)', 'p99 (ns)'];
  return {
    type: 'table',
    title: 'Machines',
    caption: `${subject}; the ratio is to ${chosen.machine}.`,
    columns: ['machine', ...times, 'ratio', 'whole trace (ns)', 'media read (B)', 'media written (B)', 'run'],
    rows: trace.runs.map((run) => {
      const cost = run.operations[operation];
      const own = operation < 0 ? [] : [cost?.meanNs, cost?.p50Ns, cost?.p99Ns];
      const ratio = base > 0 ? costOf(run, operation).meanNs / base : null;
      return [run.machine, ...own, ratio, run.timeNs, run.media.readBytes, run.media.writeBytes, String(run.id)];
    }),
    shown: MOST_BARS,
  };
}

export function machines(focus: Focus): Block[] {
  const { trace, run, operation, subject } = focus;
  const shown = firstFew(trace.runs.length, MOST_BARS, trace.runs.indexOf(run)).map((index) => trace.runs[index]);
  const contenders = shown.map((one) => ({ name: one.machine, run: one, operation }));
  const some = shown.length < trace.runs.length ? `, on ${shown.length} of ${trace.runs.length} machines` : '';
  return [
    { type: 'heading', text: 'Machines' },
    ...sideBySide('machine', contenders, `${subject}, by cause${some}.`),
    ...sideBySide('trace', otherTraces(focus), `${subject} on ${run.machine}, by cause.`),
    table(focus),
    {
      type: 'table',
      title: `Caches of ${run.machine}`,
      folded: true,
      columns: ['level', 'hits', 'misses', 'written back by eviction', 'written back by flush'],
      rows: run.caches.map((cache) => [
        cache.name,
        cache.hits,
        cache.misses,
        cache.evictionWritebacks,
        cache.flushWritebacks,
      ]),
    },
  ];
}
