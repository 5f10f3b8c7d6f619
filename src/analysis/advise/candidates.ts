import type { Machine } from '../../machine/schema.js';
import { hex } from '../../trace/batch.js';
import { Flag } from '../../trace/kinds.js';
import { Effect } from '../durability/durability.js';
import { dropFences, dropFlushes, type Reach, unchanged, useClwb, useNonTemporal } from './edits.js';
import { pad, partiesOf } from './padding.js';
import type { Advice, Change } from './result.js';
import type { Edit } from './rewriter.js';
import type { SourceLines } from './source-lines.js';
import type { LineHabits, Survey } from './survey.js';

export interface Candidate extends Pick<Advice, 'change' | 'description' | 'site' | 'count' | 'caveat'> {
  edit: Edit;
  /** The machine to replay on, if it is another. */
  machine?: Machine;
  /** Whether the trace cannot show what the change does to durability. */
  isBlind?: boolean;
}

/** Non-temporal stores are tried where at least this share of a line's bytes fills whole cache lines. */
const WHOLE_LINE_SHARE = 0.9;

const MAY_BE_PM = 'this memory is in no mapped file; if it stands for PM, keep the flushes and record with --pm-heap';

function someOf(part: number, all: number, what: string): string | null {
  return part < all ? `only ${part} of the line's ${all} ${what} can go` : null;
}

function atLine(habits: LineHabits, reach: Reach, machine: Machine, threads: number): Omit<Candidate, 'site'>[] {
  const { flushes, redundantFlushes, volatileFlushes, fences, wholeLineBytes, persistedBytes } = habits;
  // With several threads, an mfence may be there to order loads.
  const idleFences = habits.redundantSfences + (threads > 1 ? 0 : habits.redundantMfences);
  const isDoubtful = habits.doubtfulFlushes > 0;
  return [
    {
      change: 'drop-redundant-flushes',
      description: 'drop redundant flushes',
      count: redundantFlushes,
      caveat: someOf(redundantFlushes, flushes, 'flushes'),
      edit: dropFlushes(reach, Effect.Redundant),
    },
    {
      change: 'drop-volatile-flushes',
      description: isDoubtful ? 'drop flushes outside the PM seen' : 'drop flushes of volatile memory',
      count: volatileFlushes,
      caveat: isDoubtful ? MAY_BE_PM : someOf(volatileFlushes, flushes, 'flushes'),
      isBlind: isDoubtful,
      edit: dropFlushes(reach, Effect.Volatile),
    },
    {
      change: 'drop-redundant-fences',
      description: 'drop redundant fences',
      count: idleFences,
      caveat: someOf(idleFences, fences, 'fences'),
      edit: dropFences(reach, threads === 1),
    },
    {
      change: 'use-clwb',
      description: 'use clwb and a fence for clflush',
      count: machine.flush.as === 'recorded' ? habits.clflushes : 0,
      caveat: null,
      edit: useClwb(reach),
    },
    {
      change: 'use-ntstores',
      description: 'use non-temporal stores, and no flush',
      count: wholeLineBytes >= WHOLE_LINE_SHARE * persistedBytes ? wholeLineBytes / machine.lineBytes : 0,
      caveat: 'the words of a line then persist in any order',
      edit: useNonTemporal(reach, machine.lineBytes),
    },
  ];
}

function reachOf(lines: SourceLines, line: number): Reach {
  const isChangeable: Reach['isChangeable'] = ({ flags, site }, row) =>
    !(flags[row] & Flag.AfterSkip) && !lines.isHidden(lines.of(site[row]));
  return { isChangeable, isChosen: (source, row) => lines.of(source.site[row]) === line && isChangeable(source, row) };
}

/** The kinds of change take turns, each with its most frequent first. */
function inTurns(candidates: Candidate[]): Candidate[] {
  const turns = new Map<Change, number>();
  return candidates
    .toSorted((a, b) => b.count - a.count)
    .map((candidate) => {
      const turn = (turns.get(candidate.change) ?? 0) + 1;
      turns.set(candidate.change, turn);
      return { candidate, turn };
    })
    .sort((a, b) => a.turn - b.turn)
    .map(({ candidate }) => candidate);
}

/** Every change that the survey suggests, the most promising first. `hidden` counts those that are a library's own. */
export function candidatesOf(
  survey: Survey,
  lines: SourceLines,
  machine: Machine,
  threads: number,
): { candidates: Candidate[]; hidden: number } {
  const inCode = survey.habits.flatMap((habits, line) =>
    atLine(habits, reachOf(lines, line), machine, threads)
      .filter(({ count }) => count > 0)
      .map((candidate) => ({ line, candidate })),
  );
  const paddings = survey.busyLines.shared().map((busy) => ({
    line: lines.of(busy.site),
    candidate: {
      change: 'pad-line' as const,
      description: `pad the cache line at ${hex(busy.address)} into ${partiesOf(busy).length}`,
      count: busy.flushes,
      caveat: 'its fields then persist in any order',
      edit: pad(busy, machine.lineBytes),
    },
  }));
  const eadr: Candidate = {
    change: 'use-eadr',
    description: 'move to eADR, and skip every flush',
    site: null,
    count: machine.persistence.flushes === 'drop' ? 0 : survey.flushes,
    caveat: machine.persistence.domain === 'eadr' ? null : 'it needs a platform with eADR',
    edit: unchanged,
    machine: { ...machine, persistence: { ...machine.persistence, domain: 'eadr', flushes: 'drop' } },
  };
  const found = [...inCode, ...paddings].filter(({ candidate }) => candidate.count > 0);
  const shown = found
    .filter(({ line }) => !lines.isHidden(line))
    .map(({ line, candidate }) => ({ ...candidate, site: lines.nameOf(line) }));
  return { candidates: inTurns(eadr.count > 0 ? [eadr, ...shown] : shown), hidden: found.length - shown.length };
}
