import yargs from 'yargs';
import { InputError } from '../support/errors.js';
import { VERSION } from '../support/package.js';
import type { Command } from './command.js';
import { COMPLETION, groupedHelp, INTRODUCTION } from './help.js';

/** yargs drops a lone dash, so it is spelt out: standard input, or after -o standard output. */
function spellOutDashes(given: string[]): string[] {
  return given.map((arg, at) => {
    if (arg !== '-' || given.slice(0, at).includes('--')) return arg;
    return ['-o', '--output'].includes(given[at - 1]) ? '/dev/stdout' : '/dev/stdin';
  });
}

export async function dispatch(commands: Command[], args: string[], width: number): Promise<void> {
  if (/^(--help|-h|help)$/.test(args.join(' '))) {
    process.stdout.write(groupedHelp(commands, width));
    return;
  }
  await yargs(spellOutDashes(args))
    .scriptName('pmscope')
    .usage(INTRODUCTION)
    .parserConfiguration({
      'greedy-arrays': false,
      'populate--': true,
      'parse-positional-numbers': false,
      'dot-notation': false,
    })
    .command(commands)
    .completion(COMPLETION.command, COMPLETION.describe)
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strict()
    .locale('en')
    .version(VERSION)
    .alias('help', 'h')
    .wrap(width)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      throw new InputError(`${(message ?? error.message).replace(/\s*\n\s*/g, ' ')} (see --help)`);
    })
    .parseAsync();
}
