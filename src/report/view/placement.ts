import { counted, formatShare } from '../../support/numbers.js';
import { shellWord } from '../../support/shell-word.js';
import type { Block, List, ListItem } from '../blocks.js';
import { bytes, duration } from '../format.js';
import type { PlacementNote } from '../object-model.js';
import { dramCurve } from './dram-curve.js';
import type { Focus } from './focus.js';

const SHOWN = 4;
const RISKS: Partial<Record<PlacementNote['objects'][number]['durability'], string>> = {
  changed: 'The program flushes it, and in DRAM a crash would lose it.',
  unknown: 'It is in a file, and in DRAM it would not outlast the program.',
};

/** The advice for the chosen machine, or else for the first that has any. */
function advised({ trace, run }: Focus): { machine: string; advice: PlacementNote } | undefined {
  const { machine = '', analyses } = [run, ...trace.runs].find((one) => one.analyses?.placement) ?? {};
  return analyses?.placement && { machine, advice: analyses.placement };
}

function verdict({ objects, budgetBytes, dramBytes, timeNs, curve }: PlacementNote, machine: string): string {
  const within = budgetBytes === null ? '' : ` within ${bytes(budgetBytes)}`;
  if (objects.length === 0) return `On ${machine}, no move to DRAM${within} was found to save time.`;
  const beforeNs = curve[0].timeNs;
  const moved = objects.length === 1 ? objects[0].site : counted(objects.length, 'object');
  const saving = `${duration(beforeNs)} to ${duration(timeNs)}, ${formatShare(1 - timeNs / beforeNs)} less`;
  const risk = objects.some(({ durability }) => RISKS[durability]) ? ' It changes what survives a crash.' : '';
  return `Moving ${moved} to ${bytes(dramBytes)} of DRAM takes the whole trace on ${machine} from ${saving}.${risk}`;
}

function movedItem({ site, bytes: size, savedNs, durability }: PlacementNote['objects'][number]): ListItem {
  const risk = RISKS[durability];
  return {
    title: site,
    tone: risk ? 'warning' : 'good',
    text: `${bytes(size)}; alone it saves ${duration(savedNs)}. ${risk ?? ''}`.trimEnd(),
  };
}

/** For the top of the page, where the reader has asked about DRAM, or the program keeps nothing durable. */
export function placementFinding(focus: Focus): Block[] {
  const found = advised(focus);
  if (!found || (found.advice.budgetBytes === null && !focus.trace.noPm)) return [];
  return [{ type: 'text', text: `${verdict(found.advice, found.machine)} See Objects.` }];
}

function placeFlags({ flags }: PlacementNote): string {
  return flags.map((flag) => `--place ${shellWord(flag)}`).join('\n');
}

function moves(advice: PlacementNote, machine: string): List {
  const items = advice.objects.map(movedItem);
  return {
    type: 'list',
    title: advice.budgetBytes === null ? 'What DRAM would buy' : 'What to move to DRAM',
    caption: verdict(advice, machine),
    half: advice.curve.length > 1,
    items: items.length > 0 ? [...items, { title: 'To replay this placement', code: placeFlags(advice) }] : [],
    shown: SHOWN,
  };
}

export function placement(focus: Focus): Block[] {
  const found = advised(focus);
  const text = 'To choose the objects that belong in DRAM, make the report of a trace with --dram-budget SIZE.';
  const hint: Block = { type: 'text', tone: 'quiet', text };
  if (!found) return [hint];
  const { advice, machine } = found;
  return [
    ...(advice.curve.length > 1 ? [dramCurve(advice, machine)] : []),
    moves(advice, machine),
    ...(advice.budgetBytes === null ? [hint] : []),
  ];
}
