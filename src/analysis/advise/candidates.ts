import type { Machine } from '../../machine/schema.js';
import { hex } from '../../trace/batch.js';
import { Effect } from '../durability/durability.js';
import { dropFences, dropFlushes, type IsChosen, unchanged, useClwb, useNonTemporal } from './edits.js';
import { pad, partiesOf } from './padding.js';
import type { Advice, Change } from './result.js';
import type { Edit } from './rewriter.js';
import type { SourceLines } from './source-lines.js';
import type { LineHabits, Survey } from './survey.js';

export interface Candidate extends Pick<Advice, 'change' | 'description' | 'site' | 'count' | 'caveat'> {
  edit: Edit;
  /** The machine to replay on, if it is another. */
  machine?: Machine;
}

/** Non-temporal stores are tried where at least this share of a line's bytes fills whole cache lines. */
const WHOLE_LINE_SHARE = 0.9;

function someOf(part: number, all: number, what: string): string | null {
  return part < all ? `only ${part} of the line's ${all} ${what} can go` : null;
}

function atLine(habits: LineHabits, isChosen: IsChosen, machine: Machine, threads: number): Omit<Candidate, 'site'>[] {
  const { flushes, redundantFlushes, volatileFlushes, fences, wholeLineBytes, persistedBytes } = habits;
  // With several threads, an mfence may be there to order loads.
  const idleFences = habits.redundantSfences + (threads > 1 ? 0 : habits.redundantMfences);
  return [
    {
      change: 'drop-redundant-flushes',
      description: 'drop redundant flushes',
      count: redundantFlushes,
      caveat: someOf(redundantFlushes, flushes, 'flushes'),
      edit: dropFlushes(isChosen, Effect.Redundant),
    },
    {
      change: 'drop-volatile-flushes',
      description: 'drop flushes of volatile memory',
      count: volatileFlushes,
      caveat: someOf(volatileFlushes, flushes, 'flushes'),
      edit: dropFlushes(isChosen, Effect.Volatile),
    },
    {
      change: 'drop-redundant-fences',
      description: 'drop redundant fences',
      count: idleFences,
      caveat: someOf(idleFences, fences, 'fences'),
      edit: dropFences(isChosen, threads === 1),
    },
    {
      change: 'use-clwb',
      description: 'use clwb and a fence for clflush',
      count: machine.flush.as === 'recorded' ? habits.clflushes : 0,
      caveat: null,
      edit: useClwb(isChosen),
    },
    {
      change: 'use-ntstores',
      description: 'use non-temporal stores, and no flush',
      count: wholeLineBytes >= WHOLE_LINE_SHARE * persistedBytes ? wholeLineBytes / machine.lineBytes : 0,
      caveat: 'the words of a line then persist in any order',
      edit: useNonTemporal(isChosen, machine.lineBytes),
    },
  ];
}

/** Every change that the survey suggests. The kinds of change take turns, each with its most frequent first. */
export function candidatesOf(survey: Survey, lines: SourceLines, machine: Machine, threads: number): Candidate[] {
  const inCode = survey.habits.flatMap((habits, line) =>
    atLine(habits, (site) => lines.of(site) === line, machine, threads).map((candidate) => ({
      ...candidate,
      site: lines.names.get(line),
    })),
  );
  const paddings = survey.busyLines.shared().map(
    (line): Candidate => ({
      change: 'pad-line',
      description: `pad the cache line at ${hex(line.address)} into ${partiesOf(line).length}`,
      site: lines.names.get(lines.of(line.site)),
      count: line.flushes,
      caveat: 'its fields then persist in any order',
      edit: pad(line, machine.lineBytes),
    }),
  );
  const eadr: Candidate = {
    change: 'use-eadr',
    description: 'move to eADR, and skip every flush',
    site: null,
    count: machine.persistence.flushes === 'drop' ? 0 : survey.habits.reduce((sum, { flushes }) => sum + flushes, 0),
    caveat: machine.persistence.domain === 'eadr' ? null : 'it needs a platform with eADR',
    edit: unchanged,
    machine: { ...machine, persistence: { ...machine.persistence, domain: 'eadr', flushes: 'drop' } },
  };
  const turns = new Map<Change, number>();
  return [eadr, ...inCode, ...paddings]
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .map((candidate) => {
      const turn = (turns.get(candidate.change) ?? 0) + 1;
      turns.set(candidate.change, turn);
      return { candidate, turn };
    })
    .sort((a, b) => a.turn - b.turn)
    .map(({ candidate }) => candidate);
}
