import { totalNs } from '../../replay/causes.js';
import { counted, formatShare, shortNumber, timeUnit } from '../../support/numbers.js';
import { wholeProgramError } from '../accuracy.js';
import type { Block, Tiles } from '../blocks.js';
import { duration, sentence } from '../format.js';
import { CAUSE_LOOKS, causesOf } from '../groups.js';
import { bars, causeRows, colourByGroup } from './charts.js';
import { worstErrors } from './findings.js';
import { bestFixes } from './fixes.js';
import { analysedRun, costOf, countsOf, type Focus, missesPm, perCall } from './focus.js';
import { sweepFinding } from './sweep.js';

function lead({ trace, run, operation, subject, filters }: Focus): string {
  const { meanNs, stallNs } = costOf(run, operation);
  const causes = causesOf(stallNs).sort((a, b) => b.ns - a.ns);
  const shares = causes
    .filter(({ ns }, rank) => rank === 0 || (rank === 1 && ns > 0.1 * totalNs(stallNs)))
    .map(
      ({ cause, ns }, rank) =>
        `${formatShare(ns / totalNs(stallNs))} ${rank ? '' : 'of its time '}${CAUSE_LOOKS[cause][1]}`,
    );
  const where = shares.length > 0 ? ` It spends ${shares.join(' and ')}.` : '';
  if (operation < 0) return `The whole trace takes ${duration(meanNs)} on ${run.machine}.${where}`;
  const isCostliest = trace.operations.length > 1 && filters[2].options[0] === subject;
  return `${subject}${isCostliest ? ' is the costliest operation: it' : ''} takes ${duration(meanNs)} a call on ${run.machine}.${where}`;
}

function durabilityTile(focus: Focus): Tiles['tiles'][number] {
  const label = 'Durability errors';
  if (focus.trace.noPm) return { label, value: '–', note: 'no PM was seen' };
  const run = analysedRun(focus);
  const checked = run?.analyses?.checked;
  if (!checked) return { label, value: '–', note: 'not checked' };
  if (checked.partial && checked.errors === 0) return { label, value: '–', note: 'the trace cannot tell' };
  const note = `${counted(checked.warnings, 'warning')}${run === focus.run ? '' : ` on ${run.machine}`}`;
  if (checked.errors > 0) return { label, value: shortNumber(checked.errors), note, tone: 'bad' };
  // Every store can become durable and still do so in the wrong order.
  const failsCrashes = focus.data.crashes.some(({ failed }) => failed > 0);
  return { label, value: '0', ...(failsCrashes ? { note: 'but crash states fail' } : { note, tone: 'good' }) };
}

function syncTiles({ trace, operation }: Focus): Tiles['tiles'] {
  const each = operation < 0 ? '' : ' per call';
  const { totals, calls } = countsOf(trace, operation);
  return (['flushes', 'fences'] as const).map((family) => {
    const count = perCall(trace, operation, family);
    const label = `${family === 'flushes' ? 'Flushes' : 'Fences'}${each}`;
    if (count === null) return { label, value: '–', note: 'not recorded' };
    const kinds = Object.keys(totals).filter((kind) =>
      (family === 'flushes' ? /flush|clwb|msync/ : /fence/).test(kind),
    );
    const amounts = kinds.map((kind) => `${shortNumber(totals[kind] / (calls || 1))} ${kind}`);
    return {
      label,
      value: shortNumber(count),
      note: kinds.length === 1 && count > 0 ? `all ${kinds[0]}` : amounts.join(', '),
    };
  });
}

function tiles(focus: Focus): Tiles {
  const { run, operation } = focus;
  const cost = run.operations[operation];
  const time = cost
    ? {
        label: 'Mean time',
        value: duration(cost.meanNs),
        note: `p99 ${duration(cost.p99Ns)}, ${counted(cost.calls, 'call')}`,
      }
    : { label: 'Time', value: duration(run.timeNs), note: counted(run.threads, 'thread') };
  const amplification = run.writeAmplification > 0 ? `${shortNumber(run.writeAmplification)}×` : '–';
  const media = { label: 'Write amplification', value: amplification, note: 'over the whole trace' };
  return { type: 'tiles', tiles: [time, ...syncTiles(focus), media, durabilityTile(focus)] };
}

function whereTimeGoes(focus: Focus): Block[] {
  const { run, operation } = focus;
  const { stallNs } = costOf(run, operation);
  const unit = timeUnit(Math.max(0, ...Object.values(stallNs)));
  const rows = causeRows({}, stallNs, unit).sort((a, b) => Number(b[unit.name]) - Number(a[unit.name]));
  if (rows.length === 0) return [];
  const spec = bars({
    rows,
    label: 'cause',
    value: unit.name,
    title: operation < 0 ? `Time over all threads (${unit.name})` : `Time per call (${unit.name})`,
    colour: colourByGroup(rows, null),
    step: Math.max(26, Math.min(44, Math.floor(230 / rows.length))),
    text: (time) => formatShare((time * unit.size) / totalNs(stallNs)).replace('under ', '<'),
  });
  return [
    {
      type: 'figure',
      title: 'Where the time goes',
      caption: `${focus.subject} on ${run.machine}.`,
      half: analysedRun(focus) !== undefined && !focus.trace.noPm,
      spec,
    },
  ];
}

function failedCrashes({ data }: Focus): Block[] {
  return data.crashes
    .filter(({ failed }) => failed > 0)
    .map(({ trace, failed, explored }) => ({
      type: 'text',
      tone: 'bad',
      text: `${trace} fails its check in ${shortNumber(failed)} of ${counted(explored, 'crash state')}.`,
    }));
}

function warnings({ run }: Focus): Block[] {
  return run.warnings.map((text) => ({ type: 'text', tone: 'warning', text: sentence(text) }));
}

/** The program flushes, but its PM was taken for DRAM. Any verdict on time or durability would be of something else. */
function missedPm(focus: Focus, cause: string): Block[] {
  const text =
    'So this report has no findings or fixes, and does not compare machines. ' +
    'Its flushes and fences are counted exactly, but its times are those of DRAM.';
  return [
    { type: 'text', tone: 'lead', text: sentence(cause) },
    { type: 'text', tone: 'bad', text },
    ...warnings(focus),
    { type: 'tiles', tiles: [...syncTiles(focus), durabilityTile(focus)] },
  ];
}

/** The first screen: what is costliest, why, what is wrong, and what to do. */
export function answer(focus: Focus): Block[] {
  const { run, trace } = focus;
  const { noPm } = trace;
  if (noPm && missesPm(trace)) return missedPm(focus, noPm);
  const overridden = run.overridden ? ' Changed settings go beyond this.' : '';
  return [
    ...(noPm ? [{ type: 'text', tone: 'warning', text: sentence(noPm) } as const] : []),
    { type: 'text', tone: 'lead', text: lead(focus) },
    ...sweepFinding(focus),
    ...warnings(focus),
    tiles(focus),
    ...failedCrashes(focus),
    ...worstErrors(focus),
    ...whereTimeGoes(focus),
    ...(noPm ? [] : [bestFixes(focus)]),
    {
      type: 'text',
      tone: 'quiet',
      text: `Counts are exact; times are a model's predictions. ${wholeProgramError(trace.chains === true)} ${run.machine}: ${run.validation}${overridden}`,
    },
  ];
}
