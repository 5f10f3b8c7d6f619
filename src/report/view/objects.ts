import { counted, formatShare, shortNumber, timeUnit } from '../../support/numbers.js';
import { sum } from '../../support/statistics.js';
import type { Block, TableBlock } from '../blocks.js';
import { distinct } from '../format.js';
import type { ObjectCost, ObjectDigest } from '../object-model.js';
import { bars, colourByGroup } from './charts.js';
import type { Focus } from './focus.js';
import { placement } from './placement.js';

const CHARTED = 8;
const MEMORIES: Record<ObjectDigest['memory'], string> = { pm: 'PM', dram: 'DRAM', both: 'both' };

interface CostedObject extends ObjectDigest {
  /** Absent for a run that was stored without its objects. */
  cost?: ObjectCost;
  stalledNs: number;
}

function costliestFirst({ trace, run }: Focus): CostedObject[] {
  return trace.objects
    .map((object, index) => {
      const cost = run.objectCosts?.[index];
      return { ...object, cost, stalledNs: sum(Object.values(cost?.ns ?? {})) };
    })
    .sort((a, b) => b.stalledNs - a.stalledNs);
}

function stallChart({ run }: Focus, all: readonly CostedObject[]): Block[] {
  const charted = all.filter(({ stalledNs }) => stalledNs > 0).slice(0, CHARTED);
  if (charted.length === 0) return [];
  const unit = timeUnit(charted[0].stalledNs);
  const labels = distinct(charted.map(({ site }) => site));
  const rows = charted.flatMap(({ cost }, index) =>
    Object.entries(cost?.ns ?? {}).map(([group, ns]) => ({ site: labels[index], group, [unit.name]: ns / unit.size })),
  );
  const spec = bars({
    rows,
    label: 'site',
    value: unit.name,
    title: `Stall time (${unit.name})`,
    colour: colourByGroup(rows),
    text: (time) => formatShare((time * unit.size) / run.stalledNs).replace('under ', '<'),
  });
  const caption = `Over the whole trace on ${run.machine}, with each object's share of all stalls.`;
  return [{ type: 'figure', title: 'Stalls by object', caption, spec }];
}

function tableCaption({ trace, run }: Focus): string {
  const { objects: shown, objectCount } = trace;
  return [
    'An object is all that one line allocates or maps, and its size is the most that was live at once.',
    shown.some(({ kind }) => kind === 'pool') && "A mapping's accesses are those outside the objects in it.",
    `Stalls and media bytes are on ${run.machine}.`,
    objectCount > shown.length && `The costliest ${shortNumber(shown.length)} of ${counted(objectCount, 'object')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function table(focus: Focus, all: readonly CostedObject[]): TableBlock {
  return {
    type: 'table',
    title: 'Objects',
    caption: tableCaption(focus),
    columns: [
      'object',
      'stalled (ns)',
      'size (B)',
      'allocations',
      'loads',
      'stores',
      'flushes',
      'media read (B)',
      'media written (B)',
      'kind',
      'recorded in',
    ],
    rows: all.map(({ site, kind, memory, allocations, peakBytes, loads, stores, flushes, cost, stalledNs }) => [
      site,
      cost && stalledNs,
      peakBytes,
      allocations,
      ...[loads, stores, flushes].map((count) => count ?? 'not recorded'),
      cost?.readBytes,
      cost?.writeBytes,
      kind,
      MEMORIES[memory],
    ]),
    shown: 10,
  };
}

export function objects(focus: Focus): Block[] {
  const all = costliestFirst(focus);
  if (all.length === 0) return [];
  return [{ type: 'heading', text: 'Objects' }, ...stallChart(focus, all), table(focus, all), ...placement(focus)];
}
