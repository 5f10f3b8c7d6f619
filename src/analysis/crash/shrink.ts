import { AtomFlag } from './atoms.js';
import { Choices } from './choices.js';
import type { Cursor } from './cursor.js';
import type { CrashVerdict } from './judge.js';

/** Runs of the checker in each of the two phases. */
const MOST_TRIES = 100;

export interface Shrunk {
  verdict: CrashVerdict;
  /** The failing state. */
  state: number[];
  /** The atoms in doubt that it needs to have persisted, and to have been lost. */
  persisted: number[];
  lost: number[];
}

/**
 * Reduces a failing state to its cause: first loses every atom that the failure does not need, then persists every
 * other one that it can. `judge` says what is wrong with the state that the cursor shows.
 */
export async function shrink(
  cursor: Cursor,
  failing: { persisted: number[]; verdict: CrashVerdict },
  judge: () => Promise<CrashVerdict | undefined>,
): Promise<Shrunk> {
  const choices = new Choices(cursor);
  let { persisted: state, verdict } = failing;
  const ascending = (atoms: Iterable<number>): number[] => [...new Set(atoms)].sort((a, b) => a - b);

  /** Tries `change` on ever smaller groups of candidates, and keeps each state that still fails. */
  async function reduce(candidates: () => number[], change: (group: Set<number>) => number[]): Promise<void> {
    let tries = 0;
    for (let size = candidates().length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      const all = candidates();
      for (let start = 0; start < all.length && tries < MOST_TRIES; start += size) {
        const next = change(new Set(all.slice(start, start + size)));
        if (next.length === state.length) continue;
        cursor.show(state);
        const before = cursor.fingerprint.key;
        cursor.show(next);
        const isSame = cursor.fingerprint.key === before;
        if (!isSame) tries++;
        const latest = isSame ? verdict : await judge();
        if (latest) [state, verdict] = [next, latest];
      }
    }
  }

  await reduce(
    () => ascending(state).reverse(),
    (group) => choices.excluding(state, group),
  );
  const persisted = ascending(state);
  const lost = (): number[] => ascending(choices.everything()).filter(absentFrom(state));
  await reduce(lost, (group) => ascending([...state, ...choices.including(group)]));
  cursor.show(state);
  // Stores that the program called volatile are named only when nothing else explains the failure.
  const blamed = lost().filter((atom) => !(cursor.history.atoms.flags[atom] & AtomFlag.Excused));
  return { verdict, state, persisted, lost: blamed.length > 0 ? blamed : lost() };
}

function absentFrom(atoms: readonly number[]): (atom: number) => boolean {
  const present = new Set(atoms);
  return (atom) => !present.has(atom);
}
