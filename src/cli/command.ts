import type { ArgumentsCamelCase, Argv, CommandModule } from 'yargs';

export type Command = CommandModule<object, object>;

interface CommandDefinition<Options> {
  /** The name and positionals, as yargs spells them. */
  usage: string;
  summary: string;
  /** Pairs of a command line, without `pmscope`, and what it does. */
  examples: [string, string][];
  options(yargs: Argv): Argv<Options>;
  /** Imports what it needs when it runs, which keeps `--help` quick. Sets `process.exitCode` to fail. */
  run(args: ArgumentsCamelCase<Options>): Promise<void>;
}

export function defineCommand<Options>({
  usage,
  summary,
  examples,
  options,
  run,
}: CommandDefinition<Options>): Command {
  return {
    command: usage,
    describe: summary,
    // In two columns, a long command would be wrapped around its effect, and could not be copied.
    builder: (yargs) =>
      options(yargs).example(examples.map(([line, effect]) => [`$0 ${line}  # ${effect}`, ''])) as Argv,
    handler: (args) => run(args as ArgumentsCamelCase<Options>),
  };
}
