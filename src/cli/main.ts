#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { systemCause } from '../support/errors.js';
import { printError } from './messages.js';

const FULL_WIDTH = 120;
/** The help as it was printed when the package was built. Loading every command takes several times as long as Node's own start. */
const HELP = new URL('help.txt', import.meta.url);

function fail(error: unknown): void {
  // A bundle has its own class of this name.
  const cause = error instanceof Error && error.name === 'InputError' ? error.message : systemCause(error);
  if (cause === undefined) throw error;
  const { path } = error as NodeJS.ErrnoException;
  printError(path ? `${path}: ${cause}` : cause);
  process.exit(2);
}

/** The build has bundled the commands that are run most, which halves their start. */
async function run(args: string[], width: number): Promise<void> {
  const bundled = `./bundled/${args[0]}.cjs`;
  if (/^[a-z]+$/.test(args[0]) && existsSync(new URL(bundled, import.meta.url))) {
    return createRequire(import.meta.url)(bundled).run(args, width);
  }
  const [{ dispatch }, { loadCommands }] = await Promise.all([import('./dispatch.js'), import('./load-commands.js')]);
  return dispatch(await loadCommands(args[0]), args, width);
}

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => (error.code === 'EPIPE' ? process.exit() : fail(error)));
process.stderr.on('error', () => {});

const args = process.argv.slice(2);
const width = Math.min(FULL_WIDTH, process.stdout.columns || FULL_WIDTH);
if (/^(--help|-h)$/.test(args.join(' ')) && width === FULL_WIDTH && existsSync(HELP)) {
  process.stdout.write(readFileSync(HELP));
} else {
  await run(args, width).catch(fail);
}
