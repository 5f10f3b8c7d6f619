import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { CLI, pmscope, scratch } from '../support/harness.js';

const file = scratch();
const DEMO = packagePath('traces/demo.arrow');
const COMMANDS = readdirSync(packagePath('src/cli/commands')).map((name) => name.replace('.ts', ''));
const shell = (script) =>
  spawnSync('bash', ['-o', 'pipefail', '-c', script, process.execPath, CLI, DEMO], { encoding: 'utf8', cwd: file() });

test.for(COMMANDS)('%s --help has an example', (command) => {
  expect(pmscope([command, '--help']).stdout).toMatch(new RegExp(`Examples:\\n +(\\S.*\\| )?pmscope ${command}\\b`));
});

test('a long example stays on one line', () => {
  expect(pmscope(['crash', '--help']).stdout).toContain("--op insert --checker './app recover {image}'  # Run");
});

test('the stored help is up to date, and has every command in a group, the everyday ones first', () => {
  const { stdout } = pmscope(['--help']);
  expect(stdout).toBe(pmscope(['help']).stdout);
  for (const command of COMMANDS) expect(stdout).toContain(`pmscope ${command} `);
  expect(stdout).toMatch(/Start here:\n {2}pmscope demo .*\n {2}pmscope record /);
  expect(stdout).toMatch(/More:\n {2}pmscope completion .*\n\n/);
});

test('a long table is shortened on a terminal, which is told how to see it all, and nowhere else', () => {
  const calls = Array.from({ length: 200 }, (_, call) => `begin,,op${call}\nstore,64,\nend,,\n`);
  writeFileSync(file('many.csv'), `kind,addr,label\n${calls.join('')}`);
  const rowsIn = (text) => text.match(/^op\d/gm).length;
  const onTerminal = shell(`script -qec "'$0' '$1' count many.csv" /dev/null`).stdout;
  expect(rowsIn(onTerminal)).toBe(100);
  expect(onTerminal).toContain('and 700 more rows; to see them all, add "| less"');
  expect(rowsIn(shell('"$0" "$1" count many.csv | cat').stdout)).toBe(800);
});

test.for([
  [[], 'name a command'],
  [['replya'], 'Did you mean replay?'],
  [['replay'], 'Not enough non-option arguments'],
  [['replay', DEMO, '--machin', 'dram'], 'Unknown argument: machin'],
  [['replay', DEMO, '-m', 'optane'], 'unknown machine'],
  [['replay', DEMO, '--set', 'pm.dimms=0'], 'pm.dimms'],
  [['machines', '--set', 'pm.dimms=1'], '--set needs a machine'],
  [['replay', 'missing.arrow'], 'no such file'],
])('%j gets one line and exit 2', ([args, message]) => {
  const { status, stdout, stderr } = pmscope(args, { cwd: file() });
  expect({ status, stdout, lines: stderr.split('\n').length }).toEqual({ status: 2, stdout: '', lines: 2 });
  expect(stderr).toContain(message);
});

test('bash completes commands and flags', () => {
  mkdirSync(file('bin'));
  writeFileSync(file('bin/pmscope'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  const complete = (...words) =>
    shell(`PATH=${file('bin')}:$PATH; SHELL=bash; source <(pmscope completion)
      COMP_WORDS=(pmscope ${words.join(' ')}); COMP_CWORD=${words.length}
      $(complete -p pmscope | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "\${COMPREPLY[@]}"`).stdout.trim();
  expect(complete('cal')).toBe('calibrate');
  expect(complete('replay', '--mach')).toBe('--machine');
});

test('a closed pipe is no error, and a full disk is one line', () => {
  expect(shell('"$0" "$1" export "$2" --format csv | head -n 1')).toMatchObject({ status: 0, stderr: '' });
  for (const command of ['count "$2" > /dev/full', 'import "$2" -o /dev/full']) {
    expect(shell(`"$0" "$1" ${command}`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^pmscope: .*the disk is full\n$/),
    });
  }
});

test('Ctrl-C leaves the old output as it was, and nothing beside it', async () => {
  mkdirSync(file('out'));
  writeFileSync(file('out/t.arrow'), 'old');
  const child = spawn(process.execPath, [CLI, 'run', 'log', '-p', 'ops=5000000', '-o', file('out/t.arrow')]);
  while (readdirSync(file('out')).length === 1 && child.exitCode === null) await setTimeout(10);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(file('out'))).toEqual(['t.arrow']);
  expect(readFileSync(file('out/t.arrow'), 'utf8')).toBe('old');
});

test('replay stores every combination, from a file or standard input', () => {
  const { stdout } = shell('"$0" "$1" replay - -m dram -m optane-100 --set pm.dimms=1,2 --json < "$2"');
  const { runs } = JSON.parse(stdout);
  expect(runs.map(({ machine }) => machine)).toEqual(
    ['dram', 'optane-100'].flatMap((name) => [1, 2].map((dimms) => `${name}[pm.dimms=${dimms}]`)),
  );
  const { rows } = pmscope(['query', 'SELECT run, time_ns FROM runs ORDER BY run', '--json'], { cwd: file() }).json();
  expect(rows).toEqual(runs.map(({ id, timeNs }) => ({ run: id, time_ns: timeNs })));
});

test('machines shared out between threads give the same runs', () => {
  pmscope(['run', 'log', '-p', 'ops=200000', '-o', file('long.arrow')]);
  const replayed = (jobs) =>
    pmscope([
      'replay',
      file('long.arrow'),
      '--set',
      'pm.dimms=1,2,3,4,6',
      '--json',
      '-j',
      jobs,
      '--db',
      file(`${jobs}.db`),
    ]).json().runs;
  const alone = replayed('1');
  expect(alone[0].events * alone.length).toBeGreaterThan(8e6);
  expect(replayed('2')).toEqual(alone);
});
