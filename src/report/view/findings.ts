import { counted, shortNumber } from '../../support/numbers.js';
import { nounFor } from '../../support/plural.js';
import type { Block, ListItem } from '../blocks.js';
import { sentence } from '../format.js';
import type { Checked, CrashNote, FindingNote } from '../model.js';
import { adviceTable, repairList } from './fixes.js';
import { analysedRun, type Focus } from './focus.js';

/** The errors at the top of the page. */
const WORST = 3;
const SHOWN = 6;

function stacksOf({ stacks, stackCount, count }: FindingNote): ListItem['more'] {
  if (stackCount <= 1)
    return stacks[0]?.frames.length > 1 ? { title: 'Call stack', lines: stacks[0].frames } : undefined;
  const lines = stacks.flatMap((stack, index) => [
    `${index > 0 ? '\n' : ''}${shortNumber(stack.count)} of ${shortNumber(count)}:`,
    ...stack.frames.map((frame) => `  ${frame}`),
  ]);
  const all = counted(stackCount, 'call stack');
  return { title: stacks.length < stackCount ? `The worst ${stacks.length} of ${all}` : all, lines };
}

function findingItem(finding: FindingNote): ListItem {
  const { rule, isError, message, fix, site, address, object, objectOffset, operation, reader } = finding;
  const within = object && `(offset ${objectOffset} in the object of ${object})`;
  const first = [address && `at ${address}`, within, operation && `during ${operation}`].filter(Boolean).join(' ');
  return {
    title: `${rule}: ${message}`,
    tone: isError ? 'bad' : 'warning',
    code: site,
    text: [first && `First ${first}.`, reader && `Read at ${reader}.`, fix].filter(Boolean).join(' '),
    more: stacksOf(finding),
  };
}

/** For the top of the page. Repairs that answer only warnings stay with those, under Findings. */
export function worstErrors(focus: Focus): Block[] {
  const { machine, analyses } = analysedRun(focus) ?? {};
  const { errors = 0, findings = [] } = analyses?.checked ?? {};
  if (errors === 0) return [];
  const repairs = repairList(analyses?.repairs, true);
  const title = `${counted(errors, 'durability error')} on ${machine}`;
  const caption = errors > WORST ? `The worst ${WORST}; the rest are under Findings.` : undefined;
  const items = findings.slice(0, Math.min(errors, WORST)).map(findingItem);
  return [{ type: 'list', title, caption, items, half: repairs.length > 0 }, ...repairs];
}

function verdict({ errors, warnings, partial }: Checked, machine: string): Block {
  const found = errors > 0 ? counted(errors, 'durability error') : 'no durability errors';
  const isBlind = partial && errors === 0;
  const opening = isBlind
    ? 'This trace cannot tell whether its stores became durable'
    : `The check finds ${found} on ${machine}`;
  const above =
    errors > 0 ? ` The top of the page has the ${errors > WORST ? 'worst errors' : nounFor(errors, 'error')}.` : '';
  const calm = partial ? 'warning' : 'good';
  return {
    type: 'text',
    tone: errors > 0 ? 'bad' : calm,
    text: `${opening}; ${counted(warnings, 'warning')}.${above}`,
  };
}

function findingLists({ errors, findings }: Checked): Block[] {
  const lists = { 'More errors': findings.slice(WORST, errors), Warnings: findings.slice(errors) };
  return Object.entries(lists)
    .filter(([, listed]) => listed.length > 0)
    .map(([title, listed]) => ({ type: 'list', title, items: listed.map(findingItem), shown: SHOWN }));
}

function findingTable({ errors, warnings, findings }: Checked): Block[] {
  if (findings.length === 0) return [];
  const rows = findings.map(({ isError, rule, count, site, message, fix }) => {
    return [isError ? 'error' : 'warning', rule, count, site, `${sentence(message)} ${fix}`];
  });
  const columns = ['severity', 'rule', 'count', 'site', 'what to do'];
  const cut = `The page holds the first ${counted(rows.length, 'finding')}; pmscope check lists all.`;
  return [
    ...(rows.length < errors + warnings ? [noteBlock(cut)] : []),
    {
      type: 'table',
      title: 'Findings as a table',
      caption: 'A row for each rule and line.',
      columns,
      rows,
      folded: true,
    },
  ];
}

function noteBlock(note: string): Block {
  return { type: 'text', tone: 'quiet', text: sentence(note) };
}

function crashBlocks({ trace, machine, complete, explored, failed, notes, failures }: CrashNote): Block[] {
  if (explored === 0) {
    const caption = `${trace} on ${machine}: no state was explored, so nothing was checked.`;
    const items = failures.map(({ message }): ListItem => ({ title: sentence(message), tone: 'bad' }));
    return [{ type: 'list', title: 'Crash states', caption, items }, ...notes.map(noteBlock)];
  }
  const states = `${complete ? 'all' : 'a sample of'} ${counted(explored, 'crash state')}`;
  const items = failures.map(
    ({ message, count, where, stores }): ListItem => ({
      title: message,
      tone: 'bad',
      text: `${where} ${counted(count, 'state')} with this cause.`,
      code: stores.join('\n') || undefined,
    }),
  );
  const caption = `${trace} on ${machine}: of ${states}, ${failed > 0 ? `${shortNumber(failed)} failed.` : 'none failed. Without a checker, none can.'}`;
  return [
    { type: 'list', title: failed > 0 ? 'Crash counterexamples' : 'Crash states', caption, items },
    ...notes.map(noteBlock),
  ];
}

export function findings(focus: Focus): Block[] {
  const { machine = '', analyses } = analysedRun(focus) ?? {};
  const checked = analyses?.checked;
  const blocks = [
    ...(checked ? [verdict(checked, machine), ...findingLists(checked)] : []),
    ...(checked?.errors === 0 ? repairList(analyses?.repairs) : []),
    ...(checked ? findingTable(checked) : []),
    ...adviceTable(analyses?.advice),
    ...(analyses?.notes ?? []).map(noteBlock),
    ...focus.data.crashes.flatMap(crashBlocks),
  ];
  return blocks.length > 0 ? [{ type: 'heading', text: 'Findings' }, ...blocks] : [];
}
