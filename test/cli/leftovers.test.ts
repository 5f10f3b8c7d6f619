import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/results/store/database.js';
import { writeWhole } from '../../src/support/output-file.js';
import { CLI, pmscope, scratch } from '../support/harness.js';

const file = scratch();
const TRACE = 'kind,addr,value\nstore,0x1000,1\n';

function folder(name) {
  mkdirSync(file(name));
  return { cwd: file(name), env: { ...process.env, TMPDIR: file(name) } };
}

test.for([
  ['openSync', ['run', 'log', '-p', 'ops=5000000', '-o', 't.arrow']],
  ['mkdtempSync', ['count', '-']],
])('Ctrl-C at the very moment that %s makes something leaves nothing', async ([call, args]) => {
  writeFileSync(
    file(`${call}.cjs`),
    `const fs = require('node:fs'), real = fs.${call};
    fs.${call} = (path, ...rest) => {
      const made = real(path, ...rest);
      if (/pmscope-.*(-|\\.part)$/.test(path)) process.kill(process.pid, 'SIGINT');
      return made;
    };
    require('node:module').syncBuiltinESMExports();`,
  );
  const child = spawn(process.execPath, ['-r', file(`${call}.cjs`), CLI, ...args], folder(call));
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(file(call))).toEqual([]);
});

test('a later run clears what a killed one left, and nothing of a live one, another host or the user', async () => {
  const place = folder('killed');
  const names = () => readdirSync(place.cwd).sort();
  const start = async (args, entries) => {
    const child = spawn(process.execPath, [CLI, ...args], place);
    while (names().length < entries && child.exitCode === null) await setTimeout(10);
    return child;
  };
  const kill = (child) => child.kill('SIGKILL') && once(child, 'exit');

  const live = await start(['count', '-'], 1);
  const [ofLive] = names();
  const doomed = [await start(['count', '-'], 2), await start(['run', 'log', '-p', 'ops=5000000', '-o', 't.arrow'], 4)];
  await Promise.all(doomed.map(kill));
  const left = names().filter((name) => name !== ofLive);
  expect(left).toHaveLength(3);
  const draft = left.find((name) => name.endsWith('.part'));
  const others = [draft.replace(/pmscope-\w+/, 'pmscope-01234567'), `${draft}.kept`, 't.arrow.part', 'pmscope-backup'];
  for (const name of others) writeFileSync(file('killed', name), 'kept');

  expect(pmscope(['import', '-', '-o', 'new.arrow'], { ...place, input: TRACE }).status).toBe(0);
  expect(names()).toEqual([ofLive, ...others, 'new.arrow'].sort());
  live.stdin.end(TRACE);
  expect(await once(live, 'exit')).toEqual([0, null]);
});

test('an output may have as long a name as a file can', async () => {
  await writeWhole(file('n'.repeat(255)), (output) => output.write('whole'));
  expect(readFileSync(file('n'.repeat(255)), 'utf8')).toBe('whole');
});

test('no output takes the place of a database, under any name', async () => {
  const place = folder('database');
  const db = file('database/pmscope.db');
  openDatabase(db, 'write').close();
  const before = readFileSync(db);
  symlinkSync(db, file('database/link.arrow'));
  const { status, stderr } = pmscope(['run', 'log', '-o', 'link.arrow'], place);
  expect([status, stderr]).toEqual([2, 'pmscope: the output link.arrow is a database; choose another name\n']);
  await expect(writeWhole(db, (output) => output.write('page'))).rejects.toThrow('is a database');
  expect(readFileSync(db)).toEqual(before);

  const late = file('database/late.db');
  await expect(writeWhole(late, () => openDatabase(late, 'write').close())).rejects.toThrow('is a database');
  expect(readdirSync(place.cwd).sort()).toEqual(['late.db', 'link.arrow', 'pmscope.db']);
});
