import { counted, shortNumber } from '../../support/numbers.js';
import type { Tiles } from '../blocks.js';
import { duration } from '../format.js';
import { analysedRun, countsOf, type Focus, perCall } from './focus.js';

// The headline figures at the top of the page.

type Tile = Tiles['tiles'][number];

const NO_VALUE = '–';

const SYNCS = [
  { family: 'flushes', title: 'Flushes', kinds: /flush|clwb|msync/ },
  { family: 'fences', title: 'Fences', kinds: /fence/ },
] as const;

export function durabilityTile(focus: Focus): Tile {
  const label = 'Durability errors';
  if (focus.trace.noPm) return { label, value: NO_VALUE, note: 'no PM was seen' };
  const run = analysedRun(focus);
  const checked = run?.analyses?.checked;
  if (!checked) return { label, value: NO_VALUE, note: 'not checked' };
  if (checked.partial && checked.errors === 0) return { label, value: NO_VALUE, note: 'the trace cannot tell' };
  const warnings = counted(checked.warnings, 'warning');
  const note = run === focus.run ? warnings : `${warnings} on ${run.machine}`;
  if (checked.errors > 0) return { label, value: shortNumber(checked.errors), note, tone: 'bad' };
  // Every store can become durable and still do so in the wrong order.
  if (focus.data.crashes.some(({ failed }) => failed > 0)) return { label, value: '0', note: 'but crash states fail' };
  return { label, value: '0', note, tone: 'good' };
}

export function syncTiles({ trace, operation }: Focus): Tile[] {
  const { totals, calls } = countsOf(trace, operation);
  return SYNCS.map(({ family, title, kinds }) => {
    const label = operation < 0 ? title : `${title} per call`;
    const count = perCall(trace, operation, family);
    if (count === null) return { label, value: NO_VALUE, note: 'not recorded' };
    const [value, used] = [shortNumber(count), Object.keys(totals).filter((kind) => kinds.test(kind))];
    if (used.length === 1 && count > 0) return { label, value, note: `all ${used[0]}` };
    return { label, value, note: used.map((kind) => `${shortNumber(totals[kind] / (calls || 1))} ${kind}`).join(', ') };
  });
}

function timeTile({ run, operation }: Focus): Tile {
  const cost = run.operations[operation];
  if (!cost) return { label: 'Time', value: duration(run.timeNs), note: counted(run.threads, 'thread') };
  const note = `p99 ${duration(cost.p99Ns)}, ${counted(cost.calls, 'call')}`;
  return { label: 'Mean time', value: duration(cost.meanNs), note };
}

function amplificationTile({ run: { writeAmplification } }: Focus): Tile {
  const value = writeAmplification > 0 ? `${shortNumber(writeAmplification)}×` : NO_VALUE;
  return { label: 'Write amplification', value, note: 'over the whole trace' };
}

export function headlineTiles(focus: Focus): Tiles {
  const tiles = [timeTile(focus), ...syncTiles(focus), amplificationTile(focus), durabilityTile(focus)];
  return { type: 'tiles', tiles };
}
