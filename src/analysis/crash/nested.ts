import type { Machine } from '../../machine/schema.js';
import type { Trace } from '../../trace/trace.js';
import { findNoPm } from '../durability/no-pm.js';
import type { RecoveryCommand } from './command/command.js';
import { poolNamed, type RecordedRun, recordCommand, Unrecordable } from './command/recording.js';
import { readHistory } from './history.js';
import type { CrashImage } from './image.js';
import { RecoveryFailure } from './judge.js';
import { CrashPoints } from './points.js';
import type { CrashState } from './result.js';
import { search } from './search.js';

export type Verdicts = (state: CrashState) => Promise<string | undefined>;

/** The image that a recovery started from, with what a crash inside it had changed. */
function overlaid(first: CrashImage, second: CrashImage): CrashImage {
  const image = first.copy();
  const touchedParts = second.layout.partsOnPages(second.memory.touchedPages());
  for (const recovered of second.layout.files.values()) {
    const pool = poolNamed(first.layout, recovered.name);
    for (const { offset, place, size } of touchedParts(recovered)) {
      const bytes = second.memory.read(place, size);
      for (const part of first.layout.partsIn(pool, offset, offset + size)) {
        for (let i = 0; i < part.size; i++) image.memory.set(part.place + i, bytes[part.offset - offset + i]);
      }
    }
  }
  return image;
}

/** Records the command on each image that it accepts, crashes that recording, and judges what is left as before. */
export class NestedCrashes {
  states = 0;
  /** Why some states inside recovery were not explored. */
  readonly gaps = new Set<string>();
  /** The most states to explore in each recovery. */
  budget = 0;

  constructor(
    private readonly command: RecoveryCommand,
    private readonly judge: Verdicts,
    private readonly machine: Machine,
    private readonly seed: number,
  ) {}

  /** A checker. */
  async check(given: CrashState): Promise<string | undefined> {
    const state = { ...given, image: given.image.copy() };
    const problem = await this.judge(state);
    if (problem !== undefined) return problem;
    try {
      const native = await this.command.run(state);
      await recordCommand(this.command, state, { native, values: true }, (run) => this.crashRun(run, state));
    } catch (error) {
      if (!(error instanceof Unrecordable)) throw error;
      this.gaps.add(`${this.command.name} could not be recorded, so it was not crashed: ${error.message}`);
    }
    return undefined;
  }

  private async crashRun({ traces, accesses }: RecordedRun, state: CrashState): Promise<void> {
    const { name } = this.command;
    const storing: Trace[] = [];
    for (const trace of traces) if ((await findNoPm(trace)) === undefined) storing.push(trace);
    if (accesses.some(({ writes }) => writes)) {
      this.gaps.add(`${name} changes a pool other than through a shared mapping, and was not crashed while it did`);
    }
    if (storing.length > 1)
      this.gaps.add(`several processes of ${name} store to a pool, and only the first was crashed`);
    if (storing.length === 0) return;
    const history = await readHistory(storing[0], this.machine, { filesOnly: true });
    try {
      for (const pool of history.pools.files.values()) poolNamed(state.image.layout, pool.name);
      const { explored, complete, failures } = await search(history, new CrashPoints(history, undefined, []), {
        checker: ({ image }) => this.judge({ ...state, image: overlaid(state.image, image) }),
        budget: this.budget,
        seed: this.seed + state.event,
        stopAfter: 1,
        halt: this.command.halt,
      });
      this.states += explored;
      if (failures.length > 0) throw new RecoveryFailure(failures[0]);
      if (!complete) this.gaps.add(`some recoveries have more than ${this.budget} states, and those were sampled`);
    } finally {
      history.initial.close();
    }
  }
}
