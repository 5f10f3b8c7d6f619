import { counted, shortNumber, timeUnit } from '../../support/numbers.js';
import { UNKNOWN_SITE } from '../../trace/sites.js';
import type { Block, TableBlock } from '../blocks.js';
import { distinct } from '../format.js';
import { countOf } from '../groups.js';
import { bars } from './charts.js';
import { flameSpec, flameTree } from './flame.js';
import { control, type Focus, isRecorded } from './focus.js';

const CHARTED = 8;

interface Weighing {
  name: string;
  /** The data's field, and the axis title. */
  field: string;
  title: string;
  total: number;
  bySite: number[];
  byStack: number[];
}

function weighings({ trace, run }: Focus): Weighing[] {
  const counts = (['flushes', 'fences'] as const).map((family) => ({
    name: family,
    field: family,
    title: `${family === 'flushes' ? 'Flushes' : 'Fences'} in the whole trace`,
    total: countOf(trace.totals, family),
    bySite: trace.sites.map((site) => site[family]),
    byStack: trace.stacks.map((stack) => stack[family]),
  }));
  const { name, size } = timeUnit(run.stalledNs);
  const stalls = {
    name: 'stall time',
    field: `stalled (${name})`,
    title: `Stall time in the whole trace (${name})`,
    total: run.stalledNs / size,
    bySite: run.siteNs.map((ns) => ns / size),
    byStack: run.stackNs.map((ns) => ns / size),
  };
  return [...counts, stalls].filter(({ total }) => total > 0);
}

function table({ trace, run }: Focus): TableBlock {
  const cut = trace.siteCount > trace.sites.length;
  const [flushes, fences] = [isRecorded(trace, 'flushes'), isRecorded(trace, 'fences')];
  return {
    type: 'table',
    title: 'Sites',
    caption:
      `Your own line behind each event of the whole trace, with its stalls on ${run.machine}.` +
      (cut ? ` The costliest ${shortNumber(trace.sites.length)} of ${counted(trace.siteCount, 'site')}.` : ''),
    columns: ['site', 'flushes', 'fences', 'stores', 'stalled (ns)', 'of all stalls (%)'],
    rows: trace.sites
      .map((site, index) => ({ ...site, ns: run.siteNs[index] }))
      .sort((a, b) => b.ns - a.ns)
      .map((site) => [
        site.site,
        flushes ? site.flushes : 'not recorded',
        fences ? site.fences : 'not recorded',
        site.stores,
        site.ns,
        Math.round((1000 * site.ns) / (run.stalledNs || 1)) / 10,
      ]),
    shown: 10,
  };
}

export function sites(focus: Focus): Block[] {
  const { trace, run, selection } = focus;
  const heading: Block = { type: 'heading', text: 'Call stacks' };
  if (trace.sites.every(({ site }) => site === UNKNOWN_SITE)) {
    return [heading, { type: 'text', tone: 'quiet', text: 'This trace has no call stacks.' }];
  }
  const all = weighings(focus);
  if (all.length === 0) return [heading, table(focus)];
  const names = all.map(({ name }) => name);
  const by = control(selection, 'weigh', 'Weigh by', names);
  const { name, field, title, total, bySite, byStack } = all[names.indexOf(by.value)];
  const weighed = trace.stacks.map(({ path }, index): [number[], number] => [path, byStack[index]]);
  const labels = distinct(trace.sites.map(({ site }) => site));
  const rows = [...bySite.entries()]
    .filter(([, value]) => value > 0)
    .sort(([, a], [, b]) => b - a)
    .slice(0, CHARTED)
    .map(([index, value]) => ({ site: labels[index], [field]: value }));
  const where = name === 'stall time' ? ` on ${run.machine}` : '';
  const blocks: Block[] = [
    heading,
    { type: 'controls', controls: [by] },
    {
      type: 'figure',
      title: `Flame graph of ${name}`,
      caption: `Callers stand above their callees, as wide as their ${name}${where}. Click a frame to zoom in, or one above to zoom out.`,
      spec: flameSpec(flameTree(trace.frames, weighed, total), selection.zoom ?? '', field, title),
      pick: { control: 'zoom', field: 'id' },
    },
  ];
  if (rows.length > 0) {
    blocks.push({
      type: 'figure',
      title: `Top sites by ${name}`,
      caption: `The whole trace${where}.`,
      spec: bars({ rows, label: 'site', value: field, title }),
    });
  }
  const hint = 'To see these figures beside the source, make the report with --source FOLDER.';
  return [...blocks, table(focus), ...(trace.sources ? [] : [{ type: 'text', tone: 'quiet', text: hint } as const])];
}
