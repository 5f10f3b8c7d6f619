import { countUpTo } from '../../../support/columns.js';
import type { History } from '../history.js';
import type { CrashImage } from '../image.js';
import { WholeImages } from '../whole-images.js';
import type { Dependence } from './dependences.js';
import type { AtomicCall, AtomicCalls } from './steps.js';

/** One result that a crash may leave: the operations that had returned, and some of the open ones. */
export interface Allowed {
  /** Equal for equal images. */
  key: string;
  /** The open operations that it includes. */
  done: AtomicCall[];
  /** Valid until another is asked for. */
  image(): CrashImage;
}

/** For each open step, the last event whose stores count. */
type Cuts = Map<AtomicCall, number>;

/** The subsets of a list, with the empty and the full one first. */
function* subsets<T>(items: readonly T[]): Iterable<T[]> {
  yield [];
  if (items.length > 0) yield [...items];
  for (let bits = 1; bits < 2 ** items.length - 1; bits++) {
    yield items.filter((_, index) => Math.floor(bits / 2 ** index) % 2 === 1);
  }
}

/** Builds the images whose outputs a crash may give. On one thread they are those before and after the operation. */
export class Outcomes {
  readonly whole: WholeImages;
  private readonly times: number[];

  constructor(
    private readonly history: History,
    private readonly steps: AtomicCalls,
    private readonly dependences: readonly Dependence[],
  ) {
    this.whole = new WholeImages(history);
    this.times = dependences.map(({ at }) => at);
  }

  *allowedAt(event: number, open: readonly AtomicCall[]): Iterable<Allowed> {
    const from = open[0]?.beginAt ?? event;
    for (const done of subsets(open)) {
      const plain: Cuts = new Map(open.map((step) => [step, done.includes(step) ? step.endAt : -1]));
      const needed = this.withNeeded(plain, from, event);
      // An operation may have built on a part of another, or only have passed over it, so both are allowed.
      for (const parts of subsets(open.filter((step) => needed.get(step) !== plain.get(step)))) {
        const cuts = new Map(plain);
        for (const step of parts) cuts.set(step, needed.get(step) as number);
        this.stopAtMissing(cuts, event);
        yield this.allowed(cuts, done, from, event);
      }
    }
  }

  /** Adds as much of each open step as the included ones had used by the crash. */
  private withNeeded(plain: Cuts, from: number, event: number): Cuts {
    const cuts = new Map(plain);
    for (let index = countUpTo(this.times, event) - 1; index >= 0 && this.times[index] > from; index--) {
      const { step, at, on, storedAt } = this.dependences[index];
      if (cutOf(cuts, step, event) >= at && cutOf(cuts, on, event) < storedAt) cuts.set(on, storedAt);
    }
    return cuts;
  }

  /** After the crash point, a step is followed only until it uses a store that is not included. */
  private stopAtMissing(cuts: Cuts, event: number): void {
    const until = latestOf(cuts);
    for (let index = countUpTo(this.times, event); this.times[index] <= until; index++) {
      const { step, at, on, storedAt } = this.dependences[index];
      if (cutOf(cuts, step, event) >= at && cutOf(cuts, on, event) < storedAt) cuts.set(step, at - 1);
    }
  }

  private allowed(cuts: Cuts, done: AtomicCall[], from: number, event: number): Allowed {
    const { steps, whole } = this;
    const { atoms } = this.history;
    const atomsUpTo = (last: number): number => countUpTo(atoms.event, last, atoms.length);
    const helpedUntil = Math.max(from, steps.lastEnd(event), latestOf(cuts));
    if (!steps.overlap && !steps.meetSkipped)
      return { key: `${atomsUpTo(helpedUntil)}`, done, image: () => whole.at(helpedUntil) };
    const counts = (atom: number): boolean => {
      const [thread, storedAt] = [atoms.thread[atom], atoms.event[atom]];
      if (steps.isSkipped(atom)) return storedAt <= event;
      const step = steps.of(thread, storedAt);
      return storedAt <= (step ? cutOf(cuts, step, event) : steps.isHelper(thread) ? helpedUntil : event);
    };
    const image = (): CrashImage => whole.at(from, Math.max(event, helpedUntil), counts);
    return { key: `#${image().memory.fingerprint.key}`, done, image };
  }
}

function cutOf(cuts: Cuts, step: AtomicCall, event: number): number {
  return cuts.get(step) ?? (step.endAt <= event ? step.endAt : -1);
}

function latestOf(cuts: Cuts): number {
  return [...cuts.values()].reduce((latest, cut) => Math.max(latest, cut), -1);
}
