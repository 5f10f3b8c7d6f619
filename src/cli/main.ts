#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { InputError, systemCause } from '../support/errors.js';
import { printError } from './messages.js';

const FULL_WIDTH = 120;
/** The help as it was printed when the package was built. Loading every command takes several times as long as Node's own start. */
const HELP = new URL('help.txt', import.meta.url);

function fail(error: unknown): void {
  const cause = error instanceof InputError ? error.message : systemCause(error);
  if (cause === undefined) throw error;
  const { path } = error as NodeJS.ErrnoException;
  printError(path ? `${path}: ${cause}` : cause);
  process.exit(2);
}

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => (error.code === 'EPIPE' ? process.exit() : fail(error)));
process.stderr.on('error', () => {});

const args = process.argv.slice(2);
const width = Math.min(FULL_WIDTH, process.stdout.columns || FULL_WIDTH);
if (/^(--help|-h)$/.test(args.join(' ')) && width === FULL_WIDTH && existsSync(HELP)) {
  process.stdout.write(readFileSync(HELP));
} else {
  await (await import('./dispatch.js')).dispatch(args, width).catch(fail);
}
