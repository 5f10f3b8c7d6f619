import { type StallNs, totalNs } from '../../replay/causes.js';
import { counted, formatShare, shortNumber, timeUnit } from '../../support/numbers.js';
import { wholeProgramError } from '../accuracy.js';
import type { Block } from '../blocks.js';
import { duration, sentence } from '../format.js';
import { CAUSE_LOOKS, causesOf } from '../groups.js';
import { bars, causeRows, colourByGroup } from './charts.js';
import { worstErrors } from './findings.js';
import { bestFixes } from './fixes.js';
import { analysedRun, costOf, type Focus, missesPm } from './focus.js';
import { placementFinding } from './placement.js';
import { sweepFinding } from './sweep.js';
import { durabilityTile, headlineTiles, syncTiles } from './tiles.js';

/** A second cause is worth a mention above this share of the time. */
const NOTABLE_SHARE = 0.1;

function mainCauses(stallNs: StallNs): string[] {
  const [first, second] = causesOf(stallNs)
    .sort((a, b) => b.ns - a.ns)
    .map(({ cause, ns }) => ({ share: ns / totalNs(stallNs), doing: CAUSE_LOOKS[cause][1] }));
  if (!first) return [];
  const main = `It spends ${formatShare(first.share)} of its time ${first.doing}`;
  if (!second || second.share <= NOTABLE_SHARE) return [`${main}.`];
  return [`${main} and ${formatShare(second.share)} ${second.doing}.`];
}

function timeTaken({ trace, run, operation, subject, filters }: Focus, meanNs: number): string {
  if (operation < 0) return `The whole trace takes ${duration(meanNs)} on ${run.machine}.`;
  const takes = `takes ${duration(meanNs)} a call on ${run.machine}.`;
  const isCostliest = trace.operations.length > 1 && filters[2].options[0] === subject;
  return isCostliest ? `${subject} is the costliest operation: it ${takes}` : `${subject} ${takes}`;
}

function lead(focus: Focus): string {
  const { meanNs, stallNs } = costOf(focus.run, focus.operation);
  return [timeTaken(focus, meanNs), ...mainCauses(stallNs)].join(' ');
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
    ...placementFinding(focus),
    ...warnings(focus),
    headlineTiles(focus),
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
