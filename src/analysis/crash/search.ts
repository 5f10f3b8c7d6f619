import { plural } from '../../support/plural.js';
import type { RecoveryCommand } from './command/command.js';
import { placesRead } from './command/reads.js';
import { recordCommand, Unrecordable } from './command/recording.js';
import { Cursor } from './cursor.js';
import { enumerate, visitAll } from './enumerate.js';
import { evictOldStores } from './evictions.js';
import { explainFailures, MOST_EXPLAINED } from './failures.js';
import { Follower, type FollowOptions, TooManyStates } from './follow.js';
import type { History } from './history.js';
import { Judge } from './judge.js';
import { StateList } from './list.js';
import type { CrashOptions } from './options.js';
import { type CrashPoints, SeenStates } from './points.js';
import type { CrashResult } from './result.js';
import { sample } from './sample.js';
import { clearSavedFailures } from './saved-failures.js';
import { Interrupted } from './stops.js';

const DEFAULT_STOP_AFTER = 100;

export interface SearchOptions
  extends Pick<
    CrashOptions,
    'checker' | 'followReads' | 'stopAfter' | 'stop' | 'list' | 'jobs' | 'save' | 'onProgress'
  > {
  budget: number;
  seed: number;
  /** The command behind the checker, if its reads may be followed. */
  command?: RecoveryCommand;
  /** Ends the shrinking of failures. */
  halt?: AbortSignal;
}

export type Searched = Pick<
  CrashResult,
  'complete' | 'search' | 'explored' | 'failed' | 'failures' | 'states' | 'notes'
>;

function following({ pools, lineBytes }: History, command: RecoveryCommand, options: SearchOptions): FollowOptions {
  return {
    budget: options.budget,
    insists: options.followReads === true,
    knowsProgress: command.spec.role === 'checker',
    async readsOf(state, lines): Promise<number[]> {
      const native = await command.run(state);
      return recordCommand(command, state, { native, values: false }, (run) =>
        placesRead(run, pools, lines, lineBytes),
      );
    },
  };
}

/** Judges every state if they fit the budget; or else all that the command can tell apart; or else a sample. */
export async function search(history: History, points: CrashPoints, options: SearchOptions): Promise<Searched> {
  const { checker, budget, seed, stop, followReads, jobs = 1, stopAfter = DEFAULT_STOP_AFTER } = options;
  const command = followReads === false || options.list ? undefined : options.command;
  const cursor = new Cursor(history);
  const list = options.list ? new StateList(history) : undefined;
  const all = enumerate(cursor, points, budget);
  const onVisit = (shown: Cursor): void => {
    list?.add(shown);
    options.onProgress?.(judge.explored, all?.length ?? budget);
  };
  const judge = new Judge(history, points, { checker, jobs, stopAfter, stop, onVisit });
  const seen = new SeenStates();
  const notes: string[] = [];
  let kind: Searched['search'] = 'reads';

  /** Undefined when another way has to be taken. */
  async function follow(command: RecoveryCommand): Promise<boolean | undefined> {
    try {
      return await new Follower(cursor, points, judge, seen, following(history, command, options)).explore();
    } catch (error) {
      // Ctrl-C at a terminal also ends the recordings under way.
      if (error instanceof Unrecordable && stop?.aborted) return false;
      if (error instanceof Unrecordable)
        notes.push(`what ${command.name} reads could not be followed: ${error.message}`);
      else if (!(error instanceof TooManyStates)) throw error;
      return undefined;
    }
  }

  async function explore(): Promise<boolean> {
    const followed = command && (followReads || !all) ? await follow(command) : undefined;
    if (followed !== undefined) return followed;
    kind = all ? 'all' : 'sample';
    if (all) return judge.run(visitAll(cursor, points, seen, all));
    evictOldStores(history);
    await judge.run(sample(cursor, points, seen, budget, seed));
    return false;
  }

  const complete = await explore().catch((error: unknown) => {
    if (error instanceof Interrupted) return false;
    throw error;
  });
  const { explored, failed } = judge;
  if (failed >= stopAfter && explored < (all?.length ?? budget) && !complete) {
    notes.push(`the search stopped early: ${plural(failed, 'state')} had failed`);
  }
  if (judge.groups().length > MOST_EXPLAINED) {
    notes.push(`only the first ${MOST_EXPLAINED} failing crash points are explained`);
  }
  if (options.save !== undefined) notes.push(...clearSavedFailures(options.save, history.pools));
  const failures = await explainFailures(cursor, points, judge, options);
  return { complete, search: kind, explored, failed, failures, ...(list && { states: list.states }), notes };
}
