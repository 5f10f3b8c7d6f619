import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { CLI } from './harness.js';

/** Addresses, times and counts depend on the compiler and the model. Words and source lines do not. */
const outline = (text) =>
  text
    .replace(/(?<![\w:])(0x[\da-f]+|\d[\d,.]*)/g, '#')
    .replace(/-+(?= |$)/gm, '-')
    .replace(/[ \t]+/g, ' ')
    .split('\n')
    .map((line) => line.trim());

/** Runs a page's shell blocks in a scratch folder, and gives each one's output with the lines that the page shows and it lacks. */
export function followTutorial(page, file) {
  mkdirSync(file('bin'));
  writeFileSync(file('bin/pmscope'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  const env = { ...process.env, PATH: `${file('bin')}:${process.env.PATH}` };
  let cwd = file();
  return [...page.matchAll(/```sh\n(.*?)```(?:\s*```text\n(.*?)```)?/gs)].map(([, commands, shown = '']) => {
    // A block starts in the folder where the last one ended, as it would in one shell.
    const script = `trap 'pwd > "${file('cwd')}"' EXIT\n${commands}`;
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd, env, encoding: 'utf8' });
    cwd = readFileSync(file('cwd'), 'utf8').trim();
    expect(status, commands + stderr).toBe(commands.includes('# exits with 1') ? 1 : 0);
    const printed = outline(stdout);
    return { stdout, missing: outline(shown).filter((line) => line && line !== '...' && !printed.includes(line)) };
  });
}
