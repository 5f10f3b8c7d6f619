import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeEach } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { eventsOf } from '../../src/trace/events.js';

export const CLI = packagePath('dist/cli/main.js');

/** A folder that is removed after the file's tests. Call it at the top level or in a `describe`. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'pmscope-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}

/** Runs the built command line. */
export function pmscope(args, options = {}) {
  const result = spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  return { status: result.status, stdout: result.stdout, stderr: result.stderr, json: () => JSON.parse(result.stdout) };
}

/** Skips the enclosing tests when `probe`, a shell command, fails. In CI they fail instead. */
export function needs(debianPackage, probe) {
  const present = spawnSync('sh', ['-c', probe]).status === 0;
  beforeEach(({ skip }) => {
    if (present) return;
    if (process.env.CI) throw new Error(`CI must install ${debianPackage}`);
    skip(`needs the package ${debianPackage}`);
  });
  return present;
}

/** A path in the reference material beside the checkout. The enclosing tests are skipped where it is missing. */
export function shared(...parts) {
  const path = packagePath('..', 'shared', ...parts);
  beforeEach(({ skip }) => skip(!existsSync(path), `needs ../shared/${parts.join('/')}`));
  return path;
}

export async function allEvents(trace) {
  const events = [];
  for await (const event of eventsOf(trace)) events.push(event);
  return events;
}
