import { type CommandSpec, DEFAULT_TIMEOUT_SECONDS, RecoveryCommand, refuseUnusable } from './command/command.js';
import type { Checker } from './result.js';

const specs = new WeakMap<Checker, CommandSpec>();

/** A checker that runs a shell command on a private copy of each image. Any exit but 0 is a failure. */
export function commandChecker(command: string, timeoutSeconds: number = DEFAULT_TIMEOUT_SECONDS): Checker {
  const spec: CommandSpec = { text: command, role: 'checker', timeoutSeconds };
  refuseUnusable(spec);
  const alone = new RecoveryCommand(spec);
  const checker: Checker = async (state) => alone.problemOf(await alone.run(state));
  specs.set(checker, spec);
  return checker;
}

/** The command behind a checker. The search runs it itself, to be able to record it and to reuse its files. */
export function commandOf(checker: Checker | undefined): CommandSpec | undefined {
  return checker && specs.get(checker);
}
