import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { type CommandSpec, RecoveryCommand } from './command/command.js';
import { Copies } from './command/copies.js';
import type { History } from './history.js';
import { stateOf } from './judge.js';
import { NestedCrashes, type Verdicts } from './nested.js';
import { findDependences } from './observe/dependences.js';
import { Observation, rejectsWholeImage } from './observe/observation.js';
import { Outcomes } from './observe/outcomes.js';
import { type Look, lookThroughCommand, lookThroughFunction } from './observe/sight.js';
import { AtomicCalls } from './observe/steps.js';
import { COMMAND_BUDGET, type CrashOptions } from './options.js';
import { CrashPoints, chosenCalls } from './points.js';
import type { Checker, CrashResult } from './result.js';
import { type Searched, search } from './search.js';
import { Spoiled } from './stops.js';
import { WholeImages } from './whole-images.js';

/** Recoveries share a budget equally, but each gets at least this many crashes. */
const LEAST_RECOVERY_STATES = 16;

type Settled = CrashOptions & { machine: Machine; budget: number; seed: number; halt?: AbortSignal };
type Examined = Searched & Pick<CrashResult, 'recoveryStates'>;

/** Where to crash and how to judge. `conclude` adds what the judging has to say about the search. */
interface Method<Judging> {
  points: CrashPoints;
  judge: Judging;
  conclude?(searched: Searched): Promise<Searched>;
}

function isLimited({ operation, call }: CrashOptions): boolean {
  return operation !== undefined || call !== undefined;
}

function pointsFor(history: History, options: CrashOptions): CrashPoints {
  const during = isLimited(options) ? chosenCalls(history, options) : undefined;
  return new CrashPoints(history, during, options.checker ? history.calls.all : []);
}

/** Its first rejection is believed only if it accepts the final image. A cut trace has no such image. */
function byExitStatus(history: History, command: RecoveryCommand): Verdicts {
  let trial: Promise<void> | undefined;
  async function tryWholeImage(): Promise<void> {
    const image = new WholeImages(history).at(history.lastEvent);
    const problem = command.problemOf(await command.run(stateOf(history, image, history.lastEvent)));
    if (problem !== undefined) throw new InputError(rejectsWholeImage(problem));
  }
  return async (state) => {
    const problem = command.problemOf(await command.run(state));
    if (problem === undefined || history.trace.info.cut) return problem;
    trial ??= tryWholeImage();
    await trial;
    return problem;
  };
}

async function byOutput(history: History, options: Settled, look: Look): Promise<Method<Verdicts>> {
  const { trace, calls } = history;
  if (calls.all.length === 0) {
    throw new InputError(`${trace.name} has no operations to observe before and after; record it with --op FUNCTION`);
  }
  const steps = new AtomicCalls(history, chosenCalls(history, { operation: options.operation }));
  const outcomes = new Outcomes(history, steps, steps.overlap ? await findDependences(trace, steps) : []);
  const observation = new Observation(history, steps, outcomes, look);
  await observation.start();
  return {
    points: new CrashPoints(history, chosenCalls(history, options), steps.calls),
    judge: ({ image, event }) => observation.judge(image, event),
    async conclude(searched): Promise<Searched> {
      const { unjudged } = observation;
      const notes = [...searched.notes];
      if (searched.failed === 0 && !options.stop?.aborted) await observation.conclude(searched.explored);
      if (unjudged > 0) notes.push(`${plural(unjudged, 'state')} had too many open operations to be judged`);
      if (steps.outside > 0 && !isLimited(options)) {
        notes.push('crashes were tried only during operations, and the trace also stores outside them');
      }
      return { ...searched, complete: searched.complete && unjudged === 0, notes };
    },
  };
}

async function apply(
  history: History,
  { points, judge, conclude }: Method<Checker | undefined>,
  options: Settled,
  command?: RecoveryCommand,
): Promise<Searched> {
  const searched = await search(history, points, { ...options, checker: judge, command });
  return (await conclude?.(searched)) ?? searched;
}

async function applyNested(
  history: History,
  method: Method<Verdicts>,
  options: Settled,
  command: RecoveryCommand,
): Promise<Examined> {
  const nested = new NestedCrashes(command, method.judge, options.machine, options.seed);
  const onProgress = (explored: number, total: number): void => {
    nested.budget ||= options.recoveryBudget ?? Math.max(LEAST_RECOVERY_STATES, Math.floor(COMMAND_BUDGET / total));
    options.onProgress?.(explored, total);
  };
  // A second recovery may read what the first did not, so reads are not followed.
  const searched = await apply(
    history,
    { ...method, judge: (state) => nested.check(state) },
    { ...options, onProgress },
  );
  const { gaps, states: recoveryStates } = nested;
  return {
    ...searched,
    complete: searched.complete && gaps.size === 0,
    recoveryStates,
    notes: [...searched.notes, ...(options.stop?.aborted ? [] : gaps)],
  };
}

async function withCommand(history: History, options: Settled, spec: CommandSpec, copies: Copies): Promise<Examined> {
  try {
    const command = new RecoveryCommand(spec, options.halt, copies);
    const method =
      spec.role === 'observer'
        ? await byOutput(history, options, lookThroughCommand(command))
        : { points: pointsFor(history, options), judge: byExitStatus(history, command) };
    const examined = await (options.nested ? applyNested : apply)(history, method, options, command);
    copies.confirm();
    if (history.skipsHeap)
      examined.notes.push('the PM on the heap has no file, so it is in no image; only pools were checked');
    return examined;
  } catch (error) {
    // A command that seems broken may only have met the traces of an earlier run.
    if (error instanceof InputError) copies.confirm();
    throw error;
  } finally {
    copies.close();
  }
}

/** Searches a history, and judges its states in the way that the options ask for. */
export async function examine(history: History, options: Settled, command?: CommandSpec): Promise<Examined> {
  const { observe, checker } = options;
  if (typeof observe === 'function') {
    return apply(history, await byOutput(history, options, lookThroughFunction(observe)), options);
  }
  if (!command) return apply(history, { points: pointsFor(history, options), judge: checker }, options);
  try {
    return await withCommand(history, options, command, new Copies(history));
  } catch (error) {
    if (!(error instanceof Spoiled)) throw error;
    const examined = await withCommand(history, options, command, new Copies(history, true));
    examined.notes.push('the command writes to pages that could not be foreseen, so each image was compared in full');
    return examined;
  }
}
