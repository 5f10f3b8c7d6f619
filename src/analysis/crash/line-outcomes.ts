import { AtomFlag } from './atoms.js';
import type { Cursor } from './cursor.js';
import { Fingerprint } from './fingerprint.js';
import type { OpenLine } from './open-lines.js';

/** One thing that a line can hold, and the atoms that give it, as a list from the newest back. */
export interface LineOutcome {
  bytes: Uint8Array;
  /** Against the durable contents. */
  change: Fingerprint;
  atom: number;
  previous: LineOutcome | undefined;
}

export function atomsOf(outcome: LineOutcome): number[] {
  const atoms: number[] = [];
  for (let step = outcome; step.previous; step = step.previous) atoms.push(step.atom);
  return atoms.reverse();
}

function distinct(outcomes: LineOutcome[]): LineOutcome[] {
  const byKey = new Map<number, LineOutcome>();
  for (const outcome of outcomes) if (!byKey.has(outcome.change.key)) byKey.set(outcome.change.key, outcome);
  return [...byKey.values()];
}

/**
 * The distinct contents that a crash can leave in one line: its cached stores up to some store, any atoms of the next,
 * and any atoms of its non-temporal stores. Equal contents merge as it goes, so clearing what is clear costs nothing.
 */
export class LineOutcomes {
  readonly all: LineOutcome[];
  /** Outcomes built so far, as a measure of effort. */
  work = 0;
  private readonly keys = new Set([0]);
  /** Those in which every cached store persisted, so that the next one can. */
  private intact: LineOutcome[];
  private lastCached = -1;
  private taken = 0;
  private readonly atoms: number[];

  constructor(
    private readonly cursor: Cursor,
    private readonly line: OpenLine,
    private readonly limit: number,
  ) {
    const bytes = cursor.memory.read(line.place, cursor.history.lineBytes);
    this.all = [{ bytes, change: new Fingerprint(), atom: -1, previous: undefined }];
    this.intact = [...this.all];
    this.atoms = line.atoms;
  }

  /** False once any of its atoms has become durable. */
  describes(line: OpenLine): boolean {
    return line.atoms === this.atoms;
  }

  /** Takes in the line's stores up to an event. It stops early with more outcomes than the limit. */
  extend(event: number): void {
    const { atoms } = this.cursor.history;
    while (this.taken < this.atoms.length && this.all.length <= this.limit) {
      const first = this.atoms[this.taken];
      if (atoms.event[first] > event) return;
      if (!(atoms.flags[first] & AtomFlag.Cached)) {
        this.keep(this.all.map((outcome) => this.after(outcome, first)));
        this.intact = this.withOrWithout(this.intact, first);
        this.taken++;
        continue;
      }
      if (this.lastCached >= 0 && !atoms.follows(first, this.lastCached)) this.intact = [...this.all];
      let torn = this.intact;
      for (; atoms.event[this.atoms[this.taken]] === atoms.event[first] && torn.length <= this.limit; this.taken++) {
        const atom = this.atoms[this.taken];
        this.intact = distinct(this.intact.map((outcome) => this.after(outcome, atom)));
        torn = atoms.flags[first] & AtomFlag.Joined ? this.intact : this.withOrWithout(torn, atom);
      }
      this.keep(torn);
      this.lastCached = first;
    }
  }

  private withOrWithout(outcomes: LineOutcome[], atom: number): LineOutcome[] {
    return distinct([...outcomes, ...outcomes.map((outcome) => this.after(outcome, atom))]);
  }

  private keep(outcomes: LineOutcome[]): void {
    for (const outcome of outcomes) {
      if (!this.keys.has(outcome.change.key)) this.all.push(outcome);
      this.keys.add(outcome.change.key);
    }
  }

  private after(previous: LineOutcome, atom: number): LineOutcome {
    const { atoms } = this.cursor.history;
    const { place, overtakenBy } = this.line;
    const bytes = previous.bytes.slice();
    const change = new Fingerprint(previous.change.low, previous.change.high);
    const from = atoms.place[atom] - place;
    for (let i = from; i < from + atoms.size[atom]; i++) {
      const byte = atoms.values[atoms.valueAt[atom] + i - from];
      if (byte === bytes[i] || (overtakenBy && overtakenBy[i] > atom)) continue;
      change.change(place + i, bytes[i], byte);
      bytes[i] = byte;
    }
    this.work++;
    return { bytes, change, atom, previous };
  }
}
