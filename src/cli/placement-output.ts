import type { AdviceResult, PlacementAdvice } from '../analysis/advise/result.js';
import { byteUnit, formatShare, inUnit } from '../support/numbers.js';
import { plural } from '../support/plural.js';
import { shellWord } from '../support/shell-word.js';
import type { Table } from './print.js';

function sizeOf(bytes: number): string {
  return inUnit(bytes, byteUnit(bytes));
}

export function curveTable({ curve }: PlacementAdvice): Table {
  return {
    title: 'Time against DRAM',
    columns: ['DRAM (B)', 'time (ns)', 'saves (%)', 'after moving', ''],
    rows: curve.map(({ dramBytes, timeNs, added, chosen }) => [
      dramBytes,
      timeNs,
      100 * (1 - timeNs / curve[0].timeNs) || 0,
      added.length > 1 ? `the other ${added.length} objects` : (added[0] ?? 'nothing'),
      chosen ? 'advised' : '',
    ]),
  };
}

/** The flags that gave the objects their names, which a replay needs too. */
export interface Naming {
  through?: string[];
  own?: string[];
}

export function placementSummary(
  { timeNs: beforeNs }: AdviceResult,
  placement: PlacementAdvice,
  { through = [], own = [] }: Naming,
): string[] {
  const { budgetBytes, dramBytes, timeNs, objects, flags } = placement;
  if (objects.length === 0) return [`No object that fits in ${sizeOf(budgetBytes)} of DRAM would save time there.`];
  const lost = objects.filter(({ durability }) => durability === 'changed').map(({ site }) => site);
  const words = Object.entries({ through, own, place: flags }).flatMap(([flag, values]) =>
    values.map((value) => `--${flag} ${shellWord(value)}`),
  );
  return [
    `Moving ${plural(objects.length, 'object')} takes ${sizeOf(dramBytes)} of the ${sizeOf(budgetBytes)} of DRAM, ` +
      `and saves ${formatShare(1 - timeNs / beforeNs)} of the time. To replay that, add:`,
    `  ${words.join(' ')}`,
    ...(lost.length > 0
      ? [
          `That changes durability, since the program flushes ${lost.join(', ')}; --place SITE=pm keeps an object in PM.`,
        ]
      : []),
  ];
}
