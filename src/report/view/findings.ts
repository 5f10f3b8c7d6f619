import type { Block, ListItem } from '../blocks.js';
import { counted, number, sentence } from '../format.js';
import type { Analyses, Checked, CrashNote, FindingNote } from '../model.js';
import { analysedRun, type Focus } from './focus.js';

const LISTED_ERRORS = 10;

export function findingItem({ rule, message, fix, site, address, operation, stack }: FindingNote): ListItem {
  const first = [address && `at ${address}`, operation && `during ${operation}`].filter(Boolean).join(' ');
  return {
    title: `${rule}: ${message}`,
    tone: 'bad',
    code: site,
    text: `${first ? `First ${first}. ` : ''}${fix}`,
    more: stack.length > 1 ? { title: 'Call stack', lines: stack } : undefined,
  };
}

function checkBlocks({ errors, warnings, partial, findings }: Checked, machine: string): Block[] {
  const verdict =
    partial && errors === 0
      ? 'This trace cannot tell whether its stores became durable'
      : `The check finds ${errors > 0 ? counted(errors, 'durability error') : 'no durability errors'} on ${machine}`;
  const tone = errors > 0 ? 'bad' : partial ? 'warning' : 'good';
  const blocks: Block[] = [{ type: 'text', tone, text: `${verdict}; ${counted(warnings, 'warning')}.` }];
  const items = findings.slice(0, Math.min(errors, LISTED_ERRORS)).map(findingItem);
  if (errors > 3)
    blocks.push({ type: 'list', title: errors > items.length ? `The first ${items.length} errors` : 'Errors', items });
  if (findings.length === 0) return blocks;
  const cut = findings.length < errors + warnings;
  const rows = findings.map(({ isError, rule, count, site, message, fix }) => {
    return [isError ? 'error' : 'warning', rule, count, site, `${sentence(message)} ${fix}`];
  });
  const caption = `A row for each rule and call stack.${cut ? ` The first ${number(rows.length)}; pmscope check lists all.` : ''}`;
  const columns = ['severity', 'rule', 'count', 'site', 'what to do'];
  return [...blocks, { type: 'table', title: 'Findings', caption, columns, rows, shown: 6 }];
}

function adviceBlocks(advice: Analyses['advice'] = []): Block[] {
  const rows = advice.map(({ description, site, savedNs, savedShare, durability, caveat }) => {
    return [description, site, savedNs, 100 * savedShare, durability, caveat];
  });
  const columns = ['change', 'site', 'saves (ns)', 'saves (%)', 'durability', 'make sure'];
  const caption = 'Each is priced alone, so the savings do not add up.';
  return rows.length > 0
    ? [{ type: 'table', title: `Every fix that pays (${rows.length})`, caption, columns, rows, folded: true }]
    : [];
}

function noteBlock(note: string): Block {
  return { type: 'text', tone: 'quiet', text: sentence(note) };
}

function crashBlocks({ trace, machine, complete, explored, failed, notes, failures }: CrashNote): Block[] {
  const states = `${complete ? 'all' : 'a sample of'} ${counted(explored, 'crash state')}`;
  const items = failures.map(
    ({ message, count, where, stores }): ListItem => ({
      title: message,
      tone: 'bad',
      text: `${where} ${counted(count, 'state')} with this cause.`,
      code: stores.join('\n') || undefined,
    }),
  );
  const caption = `${trace} on ${machine}: of ${states}, ${failed > 0 ? `${number(failed)} failed.` : 'none failed. Without a checker, none can.'}`;
  return [
    { type: 'list', title: failed > 0 ? 'Crash counterexamples' : 'Crash states', caption, items },
    ...notes.map(noteBlock),
  ];
}

export function findings(focus: Focus): Block[] {
  const { machine = '', analyses } = analysedRun(focus) ?? {};
  const blocks = [
    ...(analyses?.checked ? checkBlocks(analyses.checked, machine) : []),
    ...adviceBlocks(analyses?.advice),
    ...(analyses?.notes ?? []).map(noteBlock),
    ...focus.data.crashes.flatMap(crashBlocks),
  ];
  return blocks.length > 0 ? [{ type: 'heading', text: 'Findings' }, ...blocks] : [];
}
