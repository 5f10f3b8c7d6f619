import { CAUSES } from '../../replay/causes.js';
import { counted, shortNumber } from '../../support/numbers.js';
import type { Block, ListItem } from '../blocks.js';
import { sentence } from '../format.js';
import { CAUSE_LOOKS } from '../groups.js';
import type { RunDigest } from '../model.js';
import type { Focus } from './focus.js';

/** One item for a machine and all its variations. */
function validations(runs: readonly RunDigest[]): ListItem[] {
  const baseOf = ({ machine, overridden }: RunDigest): string => (overridden ? machine.replace(/\[.*/s, '') : machine);
  const keyOf = (run: RunDigest): string => `${baseOf(run)}\n${run.validation}`;
  return [...new Map(runs.map((run) => [keyOf(run), run]))].map(([key, run]) => {
    const varied = runs.some((other) => other.overridden && keyOf(other) === key);
    return {
      title: baseOf(run),
      text: `${sentence(run.description)} ${run.validation}${varied ? ' Runs with changed settings go beyond this.' : ''}`,
    };
  });
}

export function method({ data, trace }: Focus): Block[] {
  const facts = {
    name: trace.name,
    events: shortNumber(trace.events),
    'made by': trace.producer,
    ...trace.provenance,
    ...(trace.unrecorded.length > 0 && { 'not recorded': trace.unrecorded.join(', ') }),
    hash: trace.hash,
  };
  const detailed = data.traces.reduce((sum, { runs }) => sum + runs.length, 0);
  const all = data.sweep.points.length;
  const some = `The filters offer ${shortNumber(detailed)} of ${counted(all, 'run')}. For the detail of another, report it with --run ID.`;
  return [
    { type: 'heading', text: 'Method' },
    {
      type: 'list',
      title: 'How each machine was validated',
      caption:
        'Counts come straight from the trace. Times, cache and media figures come from replaying it through a model.',
      items: validations(trace.runs),
    },
    {
      type: 'table',
      title: 'What each cause means',
      folded: true,
      columns: ['cause', 'coloured as', 'meaning'],
      rows: Object.entries(CAUSE_LOOKS).map(([cause, [group]]) => [cause, group, CAUSES[cause as keyof typeof CAUSES]]),
    },
    { type: 'table', title: 'About the trace', folded: true, columns: ['fact', 'value'], rows: Object.entries(facts) },
    ...(detailed < all ? [{ type: 'text', tone: 'quiet', text: some } as const] : []),
  ];
}
