import { shortNumber, timeUnit } from '../../support/numbers.js';
import type { Block } from '../blocks.js';
import { GROUP_NAMES } from '../groups.js';
import { colourByGroup, quantity, type Row, tips } from './charts.js';
import type { Focus } from './focus.js';

/** The part of a thread's lane that is filled; the rest parts it from the next. */
const FILLED = 0.88;

export function threads({ run }: Focus): Block[] {
  const { timelines, timeNs } = run;
  if (timelines.length === 0) return [];
  const unit = timeUnit(timeNs);
  const [from, to] = [`from (${unit.name})`, `to (${unit.name})`];
  const rows = timelines.flatMap(({ thread, spans }, lane) =>
    spans.flatMap(([endNs, ...thousandths], index): Row[] => {
      const when = {
        thread: String(thread),
        [from]: (spans[index - 1]?.[0] ?? 0) / unit.size,
        [to]: endNs / unit.size,
      };
      let top = lane + 0.5 + FILLED / 2;
      return thousandths.flatMap((share, group) => {
        const bottom = top;
        top -= (FILLED * share) / 1000;
        return share > 0 ? [{ ...when, group: GROUP_NAMES[group], 'share (%)': share / 10, top, bottom }] : [];
      });
    }),
  );
  const axis = {
    values: timelines.map((_, lane) => lane + 0.5),
    labelExpr: `${JSON.stringify(timelines.map(({ thread }) => thread))}[floor(datum.value)]`,
    grid: false,
    ticks: false,
    domain: false,
    labelPadding: 8,
    labelOverlap: false,
  };
  const some =
    run.threads > timelines.length ? ` The longest ${timelines.length} of ${shortNumber(run.threads)} threads.` : '';
  const spec = {
    data: { values: rows },
    height: timelines.length * Math.max(26, Math.round(130 / timelines.length)),
    mark: 'rect',
    encoding: {
      x: quantity(from, `Time (${unit.name})`, { scale: { domain: [0, timeNs / unit.size], nice: false } }),
      x2: { field: to },
      y: quantity('top', 'Thread', { scale: { domain: [timelines.length, 0], nice: false }, axis }),
      y2: { field: 'bottom' },
      color: colourByGroup(rows),
      tooltip: tips(rows, 'thread', from, to, 'group', 'share (%)'),
    },
  };
  const caption = `The whole trace on ${run.machine}. Each stretch is split, bottom to top, by what it was spent on.${some}`;
  return [
    { type: 'heading', text: 'Threads' },
    { type: 'figure', title: 'Timeline', caption, spec },
  ];
}
