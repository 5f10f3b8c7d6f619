import type { Cursor } from './cursor.js';
import type { Fingerprint } from './fingerprint.js';
import { atomsOf, type LineOutcome, LineOutcomes } from './line-outcomes.js';
import { type CrashPoints, SeenStates, type Visit } from './points.js';

/** A trace can reach the same few images in very many ways. Past this effort per state allowed, sampling is better. */
const WORK_PER_STATE = 200;
const WORK_PER_ATOM = 16;
/** The outcomes of a line that does not vary are worth keeping only if it has more atoms than this. */
const QUICK_TO_REBUILD = 16;

export interface Enumerated {
  event: number;
  outcomes: LineOutcome[];
}

/** Every distinct state, each at the first point that can leave it; or nothing if they exceed the budget. */
export function enumerate(cursor: Cursor, points: CrashPoints, budget: number): Enumerated[] | undefined {
  const { history } = cursor;
  cursor.rewind();
  const seen = new SeenStates();
  const states: Enumerated[] = [];
  const known = new Map<number, LineOutcomes>();
  const varying = new Map<number, LineOutcome[]>();
  let allowance = WORK_PER_STATE * budget + WORK_PER_ATOM * history.atoms.length;

  /** Brings a line up to date. Returns the outcomes that the event itself added. */
  function update(place: number, event: number): LineOutcome[] | undefined {
    const line = cursor.lines.get(place);
    varying.delete(place);
    if (!line) return void known.delete(place);
    const kept = known.get(place);
    const outcomes = kept?.describes(line) ? kept : new LineOutcomes(cursor, line, budget);
    outcomes.extend(event - 1);
    const before = outcomes.all.length;
    outcomes.extend(event);
    allowance -= outcomes.work;
    outcomes.work = 0;
    if (outcomes.all.length > 1 || line.atoms.length > QUICK_TO_REBUILD) known.set(place, outcomes);
    else known.delete(place);
    if (outcomes.all.length > 1) varying.set(place, outcomes.all);
    return outcomes.all.slice(before);
  }

  function combine(
    event: number,
    progress: number,
    choices: LineOutcome[][],
    sum: Fingerprint,
    chosen: LineOutcome[],
  ): void {
    if (chosen.length === choices.length) {
      allowance--;
      if (seen.add(progress, sum.key)) states.push({ event, outcomes: [...chosen] });
      return;
    }
    for (const outcome of choices[chosen.length]) {
      chosen.push(outcome);
      combine(event, progress, choices, sum.plus(outcome.change), chosen);
      chosen.pop();
    }
  }

  const tooMany = (): boolean =>
    allowance < 0 || [...varying.values()].reduce((product, { length }) => product * length, 1) > budget;

  for (const event of points.events) {
    const changed = new Set<number>();
    const firstNew = points.atomsUpTo(event - 1);
    cursor.advance(event, changed);
    // When an event leaves one atom in doubt, every new state has a new outcome in that atom's line.
    const isSingle = cursor.stored === firstNew + 1 && history.atoms.durableAt[firstNew] > event;
    const choices = new Map<number, LineOutcome[]>();
    let combinations = 1;
    for (const place of changed) {
      const added = update(place, event);
      if (added && isSingle && place === cursor.lineOf(firstNew)) choices.set(place, added);
      combinations *= varying.get(place)?.length ?? 1;
      if (allowance < 0 || combinations > budget) return undefined;
    }
    if (tooMany()) return undefined;
    for (const [place, outcomes] of varying) if (!choices.has(place)) choices.set(place, outcomes);
    combine(event, points.progressAt(event), [...choices.values()], cursor.fingerprint, []);
    if (states.length > budget) return undefined;
  }
  return states;
}

/** Those of the states that have not been seen. */
export function* visitAll(
  cursor: Cursor,
  points: CrashPoints,
  seen: SeenStates,
  states: readonly Enumerated[],
): Iterable<Visit> {
  cursor.rewind();
  for (const { event, outcomes } of states) {
    const persisted = outcomes.flatMap(atomsOf);
    cursor.advance(event);
    cursor.show(persisted);
    if (seen.add(points.progressAt(event), cursor.fingerprint.key)) yield { cursor, event, persisted };
  }
}
