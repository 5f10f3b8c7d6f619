import type { SparseMemory } from './memory.js';

/** What one run of a command read. On any image with the same bytes there, it would do the same. */
export class KnownRun {
  private readonly values: Uint8Array;
  /** Runs on images that first differ from this one's at some read, by that read and its byte. */
  readonly branches = new Map<number, KnownRun>();

  constructor(
    readonly places: readonly number[],
    memory: SparseMemory,
  ) {
    this.values = Uint8Array.from(places, (place) => memory.get(place));
  }

  /** The key among `branches` for an image; undefined if the run holds for it. */
  branchFor(memory: SparseMemory): number | undefined {
    const { places, values } = this;
    for (let index = 0; index < places.length; index++) {
      const byte = memory.get(places[index]);
      if (byte !== values[index]) return 256 * index + byte;
    }
    return undefined;
  }
}

/** The runs that have been recorded, as a tree that finds the one for an image in a few steps. */
export class KnownRuns {
  private root: KnownRun | undefined;

  /** The run that holds for an image. If there is none, `added` becomes it. */
  find(memory: SparseMemory, added?: KnownRun): KnownRun | undefined {
    this.root ??= added;
    for (let run = this.root; run; ) {
      const key = run.branchFor(memory);
      if (key === undefined) return run;
      if (added && !run.branches.has(key)) run.branches.set(key, added);
      run = run.branches.get(key);
    }
    return undefined;
  }
}
