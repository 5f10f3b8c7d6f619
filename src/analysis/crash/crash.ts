import { setMaxListeners } from 'node:events';
import { loadMachine } from '../../machine/load.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { UNKNOWN_SITE } from '../../trace/sites.js';
import { type Trace, traceWarnings } from '../../trace/trace.js';
import { isNoPmNote } from '../durability/no-pm.js';
import { type CommandSpec, DEFAULT_TIMEOUT_SECONDS, HEAP_HAS_NO_FILE, refuseUnusable } from './command/command.js';
import { commandOf } from './command-checker.js';
import { examine } from './examine.js';
import { type History, readHistory } from './history.js';
import { COMMAND_BUDGET, type CrashOptions, DEFAULT_BUDGET, NESTED_BUDGET } from './options.js';
import type { CrashResult } from './result.js';
import { clearSavedFailures } from './saved-failures.js';
import type { Searched } from './search.js';
import { Interrupted } from './stops.js';

export { type CrashOptions, DEFAULT_BUDGET };

/** Every state is remembered, so that none is explored twice. */
const MOST_BUDGET = 5_000_000;
/** After `stop`, this long is left for the runs under way and for shrinking failures. */
const GRACE_MS = 2000;
const NOTHING: Searched = { complete: false, explored: 0, failed: 0, failures: [], notes: [] };

function commandIn(options: CrashOptions): CommandSpec | undefined {
  const { observe, checker, nested, followReads, timeout = DEFAULT_TIMEOUT_SECONDS } = options;
  if (observe !== undefined && checker) throw new InputError('give a checker or something to observe, not both');
  const command: CommandSpec | undefined =
    typeof observe === 'string' ? { text: observe, role: 'observer', timeoutSeconds: timeout } : commandOf(checker);
  if (command) refuseUnusable(command);
  else if (nested || followReads) {
    throw new InputError(
      `--${nested ? 'nested' : 'follow-reads'} needs a command to record; give --observe or --checker`,
    );
  }
  if (followReads && (nested || options.list)) {
    throw new InputError(`--follow-reads leaves out states that --${nested ? 'nested' : 'list'} needs; give only one`);
  }
  return command;
}

function budgetOf({ budget, nested, observe, recoveryBudget }: CrashOptions): number {
  for (const given of [budget, nested ? recoveryBudget : undefined]) {
    if (given === undefined || (Number.isInteger(given) && given >= 1 && given <= MOST_BUDGET)) continue;
    throw new InputError(`the budget must be from 1 to ${MOST_BUDGET} states, not ${given}`);
  }
  return budget ?? (nested ? NESTED_BUDGET : typeof observe === 'string' ? COMMAND_BUDGET : DEFAULT_BUDGET);
}

/** A signal that follows `stop` after the grace. */
function haltAfter(stop: AbortSignal | undefined): { halt?: AbortSignal; release(): void } {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const start = (): void => {
    timer = setTimeout(() => controller.abort(), GRACE_MS);
  };
  stop?.addEventListener('abort', start);
  // Each job listens.
  setMaxListeners(0, controller.signal);
  const release = (): void => {
    stop?.removeEventListener('abort', start);
    clearTimeout(timer);
  };
  return { halt: stop && controller.signal, release };
}

function withoutPm(message: string, list: boolean | undefined): Searched {
  const nowhere = { event: -1, after: 'start', thread: 0, site: UNKNOWN_SITE, operation: null } as const;
  const failure = { message, count: 0, ...nowhere, begun: 0, finished: 0, persisted: [], lost: [] };
  return { ...NOTHING, failures: [{ rule: 'no-pm', ...failure }], ...(list && { states: [] }) };
}

/** Explores the states that a power failure can leave, and judges each by a checker or by what recovery prints. */
export async function crash(trace: Trace, options: CrashOptions = {}): Promise<CrashResult> {
  const { seed = 1, stop, observe, operation, call } = options;
  const [budget, command] = [budgetOf(options), commandIn(options)];
  const machine: Machine = options.machine ?? (await loadMachine());
  const { halt, release } = haltAfter(stop);
  let history: History | undefined;
  let found = NOTHING;
  try {
    const startsAtOperation = (observe ?? operation ?? call) !== undefined;
    history = await readHistory(trace, machine, { filesOnly: command !== undefined, startsAtOperation, stop });
    if (history.noPm) {
      found = withoutPm(history.noPm, options.list);
      if (options.save !== undefined) found.notes = clearSavedFailures(options.save, history.pools);
    } else {
      const needsFiles = command || options.save !== undefined;
      const onlyHeap = history.skipsHeap && !history.storesToFiles;
      if (needsFiles && (onlyHeap || history.pools.files.size === 0)) throw new InputError(HEAP_HAS_NO_FILE);
      found = await examine(history, { ...options, machine, budget, seed, halt }, command);
    }
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
  } finally {
    release();
    history?.initial.close();
  }
  const { cut } = trace.info;
  const { notes: searchNotes, ...result } = found;
  const leftOut = history?.leftOut ?? [];
  const warnings = traceWarnings(trace.info).filter((note) => !isNoPmNote(note));
  const notes = history?.noPm ? searchNotes : [...warnings, ...(history?.notes ?? []), ...leftOut, ...searchNotes];
  return {
    trace: trace.name,
    machine: machine.name,
    ...result,
    complete: result.complete && !cut,
    seed,
    ...(cut && { cut }),
    ...(stop?.aborted && !result.complete && { interrupted: true as const }),
    ...(leftOut.length > 0 && { leftOut }),
    notes,
  };
}
