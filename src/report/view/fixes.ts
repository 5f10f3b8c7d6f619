import { formatShare, shortNumber } from '../../support/numbers.js';
import type { Block, ListItem } from '../blocks.js';
import { duration, sentence } from '../format.js';
import type { AdviceNote, Analyses, RepairNote } from '../model.js';
import { analysedRun, type Focus } from './focus.js';

const SHOWN = 3;
const RISKS: Partial<Record<AdviceNote['durability'], string>> = {
  changed: 'It changes when stores become durable.',
  unknown: 'The trace cannot tell whether it loses data.',
};

function titleOf(description: string): string {
  return sentence(description).replace(/\.$/, '');
}

function saving({ savedShare, operation, savedNsPerOperation, operationShare }: AdviceNote): string {
  const whole = `${formatShare(savedShare)} of the trace's time`;
  if (operation === null || !savedNsPerOperation || !operationShare) return `Saves ${whole}.`;
  return `Saves ${duration(savedNsPerOperation)} per ${operation}, which is ${formatShare(operationShare)} of it and ${whole}.`;
}

function fixItem(advice: AdviceNote): ListItem {
  const { description, site, durability, caveat } = advice;
  return {
    title: titleOf(description),
    code: site && !description.includes(site) ? site : undefined,
    text: [saving(advice), RISKS[durability], caveat && sentence(caveat)].filter(Boolean).join(' '),
  };
}

export function bestFixes(focus: Focus): Block {
  const run = analysedRun(focus);
  if (!run) return { type: 'text', tone: 'quiet', text: 'Checks and fixes need the trace: pmscope report TRACE.' };
  const advice = run.analyses?.advice;
  const none = advice
    ? 'None of the changes that were priced saves 1% of an operation.'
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

function cost({ addedShare, operation, addedNsPerOperation }: RepairNote): string {
  const whole = addedShare > 0 ? `${formatShare(addedShare)} of the trace's time` : 'nothing over the whole trace';
  if (operation === null || !addedNsPerOperation) return `It costs ${whole}.`;
  return `It costs ${duration(addedNsPerOperation)} per ${operation}, and ${whole}.`;
}

function repairItem(repair: RepairNote): ListItem {
  const { description, site, findings, findingCount, verified, caveat } = repair;
  const named = findings.map((finding) => `${finding.rule} at ${finding.site}`).join(', ');
  const rest = findingCount > findings.length ? ` and ${shortNumber(findingCount - findings.length)} more` : '';
  const verdict = verified ? 'Verified by checking the edited trace.' : 'Not verified.';
  return {
    title: `${titleOf(description)} after this line`,
    tone: verified ? 'good' : 'warning',
    code: site,
    text: [`For ${named}${rest}.`, cost(repair), verdict, caveat && sentence(caveat)].filter(Boolean).join(' '),
  };
}

/** `half` puts them beside the errors. */
export function repairList(repairs: Analyses['repairs'] = [], half = false): Block[] {
  return repairs.length > 0
    ? [{ type: 'list', title: 'Repairs', half, items: repairs.map(repairItem), shown: SHOWN }]
    : [];
}

export function adviceTable(advice: Analyses['advice'] = []): Block[] {
  const rows = advice.map(({ description, site, savedNs, savedShare, durability, caveat }) => {
    return [description, site, savedNs, 100 * savedShare, durability, caveat];
  });
  const columns = ['change', 'site', 'saves (ns)', 'saves (%)', 'durability', 'make sure'];
  const caption = 'Each is priced alone, so the savings do not add up.';
  return rows.length > 0
    ? [{ type: 'table', title: `Every fix that pays (${rows.length})`, caption, columns, rows, folded: true }]
    : [];
}
