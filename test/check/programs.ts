import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { packagePath } from '../../src/support/package.js';
import { needs, pmscope } from '../support/harness.js';

export function needsRecorder() {
  const hasValgrind = needs('valgrind', 'pkg-config --exists valgrind');
  return needs('libpmemobj-dev', 'pkg-config --exists libpmemobj libpmem') && hasValgrind;
}

/** Compiles an example in a new folder, and records it there. Its pools are the files *.pool. */
export async function recordExample(folder, name, { flags, op, args }) {
  mkdirSync(folder);
  const [program, path] = [join(folder, name), join(folder, 'trace.arrow')];
  execFileSync('cc', ['-O1', '-g', '-Wl,-z,now', packagePath('examples/bugs', `${name}.c`), '-o', program, ...flags]);
  const env = { ...process.env, PMEM_IS_PMEM_FORCE: '1' };
  const { status, stderr } = pmscope(['record', '--pm', '*.pool', '--op', op, '-o', path, '--', program, ...args], {
    cwd: folder,
    env,
  });
  expect(status, stderr).toBe(0);
  return { program, trace: await openTrace(path) };
}

/** How a site ends when it is the line of an example that holds some text. */
export function lineWith(name, text) {
  const lines = readFileSync(packagePath('examples/bugs', `${name}.c`), 'utf8').split('\n');
  return `(${name}.c:${lines.findIndex((line) => line.includes(text)) + 1})`;
}
