import { totalNs } from '../../replay/causes.js';
import type { Block, ListItem, Tiles } from '../blocks.js';
import { counted, duration, number, percent, sentence, timeUnit } from '../format.js';
import { CAUSE_LOOKS, causesOf } from '../groups.js';
import type { Analyses } from '../model.js';
import { bars, causeRows, colourByGroup } from './charts.js';
import { findingItem } from './findings.js';
import { analysedRun, costOf, countsOf, type Focus, perCall } from './focus.js';
import { sweepFinding } from './sweep.js';

const SHOWN = 3;

function lead({ trace, run, operation, subject, filters }: Focus): string {
  const { meanNs, stallNs } = costOf(run, operation);
  const causes = causesOf(stallNs).sort((a, b) => b.ns - a.ns);
  const shares = causes
    .filter(({ ns }, rank) => rank === 0 || (rank === 1 && ns > 0.1 * totalNs(stallNs)))
    .map(
      ({ cause, ns }, rank) =>
        `${percent(ns / totalNs(stallNs))} ${rank ? '' : 'of its time '}${CAUSE_LOOKS[cause][1]}`,
    );
  const where = shares.length > 0 ? ` It spends ${shares.join(' and ')}.` : '';
  if (operation < 0) return `The whole trace takes ${duration(meanNs)} on ${run.machine}.${where}`;
  const isCostliest = trace.operations.length > 1 && filters[2].options[0] === subject;
  return `${subject}${isCostliest ? ' is the costliest operation: it' : ''} takes ${duration(meanNs)} a call on ${run.machine}.${where}`;
}

function durabilityTile(focus: Focus): Tiles['tiles'][number] {
  const label = 'Durability errors';
  const run = analysedRun(focus);
  const checked = run?.analyses?.checked;
  if (!checked) return { label, value: '–', note: 'not checked' };
  if (checked.partial && checked.errors === 0) return { label, value: '–', note: 'the trace cannot tell' };
  const note = `${counted(checked.warnings, 'warning')}${run === focus.run ? '' : ` on ${run.machine}`}`;
  if (checked.errors > 0) return { label, value: number(checked.errors), note, tone: 'bad' };
  // Every store can become durable and still do so in the wrong order.
  const failsCrashes = focus.data.crashes.some(({ failed }) => failed > 0);
  return { label, value: '0', ...(failsCrashes ? { note: 'but crash states fail' } : { note, tone: 'good' }) };
}

function tiles(focus: Focus): Tiles {
  const { trace, run, operation } = focus;
  const cost = run.operations[operation];
  const each = operation < 0 ? '' : ' per call';
  const { totals, calls } = countsOf(trace, operation);
  const syncs = (['flushes', 'fences'] as const).map((family) => {
    const count = perCall(trace, operation, family);
    const label = `${family === 'flushes' ? 'Flushes' : 'Fences'}${each}`;
    if (count === null) return { label, value: '–', note: 'not recorded' };
    const kinds = Object.keys(totals).filter((kind) =>
      (family === 'flushes' ? /flush|clwb|msync/ : /fence/).test(kind),
    );
    const amounts = kinds.map((kind) => `${number(totals[kind] / (calls || 1))} ${kind}`);
    return {
      label,
      value: number(count),
      note: kinds.length === 1 && count > 0 ? `all ${kinds[0]}` : amounts.join(', '),
    };
  });
  const time = cost
    ? {
        label: 'Mean time',
        value: duration(cost.meanNs),
        note: `p99 ${duration(cost.p99Ns)}, ${counted(cost.calls, 'call')}`,
      }
    : { label: 'Time', value: duration(run.timeNs), note: counted(run.threads, 'thread') };
  const amplification = run.writeAmplification > 0 ? `${number(run.writeAmplification)}×` : '–';
  const media = { label: 'Write amplification', value: amplification, note: 'over the whole trace' };
  return { type: 'tiles', tiles: [time, ...syncs, media, durabilityTile(focus)] };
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
    text: (time) => percent((time * unit.size) / totalNs(stallNs)).replace('under ', '<'),
  });
  return [
    {
      type: 'figure',
      title: 'Where the time goes',
      caption: `${focus.subject} on ${run.machine}.`,
      half: analysedRun(focus) !== undefined,
      spec,
    },
  ];
}

function fixItem(advice: NonNullable<Analyses['advice']>[number]): ListItem {
  const { description, site, savedShare, operation, savedNsPerOperation, durability, caveat } = advice;
  const perOperation =
    operation !== null && savedNsPerOperation ? `, ${duration(savedNsPerOperation)} per ${operation}` : '';
  const risk = durability === 'changed' ? 'It changes when stores become durable.' : '';
  return {
    title: sentence(description).replace(/\.$/, ''),
    code: site && !description.includes(site) ? site : undefined,
    text: [`Saves ${percent(savedShare)} of the trace's time${perOperation}.`, risk, caveat && sentence(caveat)]
      .filter(Boolean)
      .join(' '),
  };
}

function fixes(focus: Focus): Block {
  const run = analysedRun(focus);
  if (!run) return { type: 'text', tone: 'quiet', text: 'Checks and fixes need the trace: pmscope report TRACE.' };
  const advice = run.analyses?.advice;
  const none = advice
    ? 'None of the changes that were priced saves 0.1% of the time.'
    : 'None were priced; see Findings.';
  return {
    type: 'list',
    title: 'Best fixes',
    caption: advice?.length ? `Each priced alone, by replaying the edited trace on ${run.machine}.` : none,
    half: true,
    ordered: true,
    items: (advice ?? []).slice(0, SHOWN).map(fixItem),
  };
}

function alarms(focus: Focus): Block[] {
  const run = analysedRun(focus);
  const { errors = 0, findings = [] } = run?.analyses?.checked ?? {};
  const crashes = focus.data.crashes
    .filter(({ failed }) => failed > 0)
    .map(
      ({ trace, failed, explored }) =>
        `${trace} fails its check in ${number(failed)} of ${counted(explored, 'crash state')}.`,
    );
  const title = `${counted(errors, 'durability error')} on ${run?.machine}`;
  const caption = errors > SHOWN ? `The first ${SHOWN}; the rest are under Findings.` : undefined;
  const items = findings.slice(0, Math.min(errors, SHOWN)).map(findingItem);
  return [
    ...crashes.map((text): Block => ({ type: 'text', tone: 'bad', text })),
    ...(errors > 0 ? [{ type: 'list', title, caption, items } as const] : []),
  ];
}

/** The first screen: what is costliest, why, what is wrong, and what to do. */
export function answer(focus: Focus): Block[] {
  const { run } = focus;
  const overridden = run.overridden ? ' Changed settings go beyond this.' : '';
  return [
    { type: 'text', tone: 'lead', text: lead(focus) },
    ...sweepFinding(focus),
    ...run.warnings.map((text): Block => ({ type: 'text', tone: 'warning', text: sentence(text) })),
    tiles(focus),
    ...alarms(focus),
    ...whereTimeGoes(focus),
    fixes(focus),
    {
      type: 'text',
      tone: 'quiet',
      text: `Counts are exact; times are a model's predictions. ${run.machine}: ${run.validation}${overridden}`,
    },
  ];
}
