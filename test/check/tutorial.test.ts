import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { CLI, scratch } from '../support/harness.js';
import { needsRecorder } from './programs.js';

const TUTORIAL = readFileSync(packagePath('docs/tutorial.md'), 'utf8');
const file = scratch();
needsRecorder();

/** Addresses, times and counts depend on the compiler and the model. Words and source lines do not. */
const outline = (text) =>
  text
    .replace(/(?<![\w:])(0x[\da-f]+|\d[\d,.]*)/g, '#')
    .replace(/-+(?= |$)/gm, '-')
    .replace(/[ \t]+/g, ' ')
    .split('\n')
    .map((line) => line.trim());

test('the commands of the tutorial run as written, and print what it shows', () => {
  mkdirSync(file('bin'));
  writeFileSync(file('bin/pmscope'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  symlinkSync(packagePath('examples'), file('examples'));
  const env = { ...process.env, PATH: `${file('bin')}:${process.env.PATH}` };
  const blocks = [...TUTORIAL.matchAll(/```sh\n(.*?)```(?:\s*```text\n(.*?)```)?/gs)];
  expect(blocks.length).toBeGreaterThan(5);
  let cwd = file();
  for (const [, commands, shown = ''] of blocks) {
    // A block starts in the folder where the last one ended, as it would in one shell.
    const script = `trap 'pwd > "${file('cwd')}"' EXIT\n${commands}`;
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd, env, encoding: 'utf8' });
    cwd = readFileSync(file('cwd'), 'utf8').trim();
    expect(status, commands + stderr).toBe(commands.includes('# exits with 1') ? 1 : 0);
    for (const line of outline(shown).filter((line) => line && line !== '...')) expect(outline(stdout)).toContain(line);
  }
});

test('its listings are the lines of the examples', () => {
  const listings = [...TUTORIAL.matchAll(/\((\.\.\/examples\/tutorial\/\w+\.c)\).*?```c\n(.*?)\n```/gs)];
  expect(listings).toHaveLength(2);
  for (const [, path, listing] of listings) {
    const source = readFileSync(packagePath('docs', path), 'utf8').split('\n');
    for (const line of listing.split('\n')) expect(source[Number.parseInt(line, 10) - 1].trim()).toBe(line.slice(4));
  }
});
