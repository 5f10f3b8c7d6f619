import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { openTrace } from '../../src/formats/open.js';
import { compileC } from '../../src/record/compile.js';
import { findExecutable } from '../../src/record/valgrind.js';
import { packagePath } from '../../src/support/package.js';
import { CLI, pmscope, scratch } from '../support/harness.js';
import { buildProgram, needsRecorder } from './helpers.js';

const at = scratch();
const countFile = async (path) => count(await openTrace(path));

test('the demo trace is small, has several operations and holds no local path', async () => {
  const trace = await openTrace(packagePath('traces/demo.arrow'));
  expect(statSync(trace.name).size).toBeLessThan(300_000);
  expect((await count(trace)).operations).toHaveLength(6);
  const text = [...trace.sites.strings, ...trace.labels.strings, JSON.stringify(trace.info)].join('\n');
  expect(text.match(/(?<![\w.])\/(?!usr\/(lib|include)\/)\w+/g)).toBeNull();
});

describe('record', () => {
  needsRecorder();
  const args = async (name, ...flags) => {
    const command = [await buildProgram('traps'), name, at(`${name}.pool`)];
    return ['record', '--op', 'op_put', ...flags, '-o', at(`${name}.arrow`), '--', ...command];
  };

  test.each([
    ['fails', 7, undefined],
    ['crashes', 139, 'the program was killed by SIGSEGV'],
    ['avx512', 132, expect.stringMatching(/AVX-512 instruction at avx512 \(traps\.c:\d+\)/)],
  ])('passes on the status of a program that %s', async (name, status, cut) => {
    const result = pmscope(await args(name), { cwd: at() });
    expect(result.status).toBe(status);
    expect(result.stderr.includes('the trace was cut')).toBe(cut !== undefined);
    const counts = await countFile(at(`${name}.arrow`));
    expect([counts.cut, counts.operations[0].calls]).toEqual([cut, 5]);
  });

  test.each([
    ['SIGKILL', 'the program', 137],
    ['SIGINT', 'pmscope', 130],
  ])('%s to %s loses no event and leaves nothing else', async (signal, target, status) => {
    const temporary = at(`tmp: ${signal}`);
    mkdirSync(temporary);
    const child = spawn(process.execPath, [CLI, ...(await args('waits'))], {
      env: { ...process.env, TMPDIR: temporary },
    });
    const pid = Number(String(await once(child.stdout, 'data')));
    process.kill(target === 'pmscope' ? child.pid : pid, signal);
    expect(await once(child, 'exit')).toEqual([status, null]);
    const counts = await countFile(at('waits.arrow'));
    expect([counts.cut, counts.totals.clwb]).toEqual([`the program was killed by ${signal}`, 30_000]);
    expect([existsSync(`/proc/${pid}`), readdirSync(temporary)]).toEqual([false, []]);
    expect(readdirSync(at()).filter((name) => /draft|part/.test(name))).toEqual([]);
  });

  test('says when --pm and --op match nothing', async () => {
    const { warnings } = pmscope(await args('five', '--pm', '*.other', '--op', 'absent', '--json')).json();
    expect(warnings).toEqual([
      expect.stringMatching(/no PM was seen: --pm \*\.other matches none .*five\.pool/),
      expect.stringMatching(/no function matching --op absent was called/),
    ]);
  });

  test('looks through a shell, and leaves arguments as typed', async () => {
    const script = `printf '%s ' "$@"; exec ${await buildProgram('traps')} five shell.pool`;
    const words = ['007', '1e3', '0x10', '--json', '', '-o'];
    const result = pmscope(['record', '-o', 'shell.arrow', '--', 'sh', '-c', script, 'sh', ...words], { cwd: at() });
    expect(result.stdout).toBe(`${words.join(' ')} `);
    expect((await countFile(at('shell.arrow'))).totals.clwb).toBe(5);
  });

  test('refuses bad input in one line, and overwrites nothing', () => {
    writeFileSync(at('data'), 'precious');
    mkdirSync(at('bin'));
    const onlyBin = { env: { ...process.env, PATH: at('bin'), PMSCOPE_CACHE: at('cache') } };
    const refuses = (words, message, options = {}) => {
      const { status, stderr } = pmscope(['record', ...words], { cwd: at(), ...options });
      expect([status, stderr]).toEqual([2, expect.stringMatching(new RegExp(`^pmscope: .*${message}.*\\n$`))]);
    };
    refuses(['-o', 'x.arrow'], 'name the program');
    refuses(['-o', 'x.arrow', '--', './absent'], 'no such file');
    refuses(['-o', 'x.arrow', '--', './data'], 'not executable');
    refuses(['-o', 'data', '--', 'cat', 'data'], 'also an argument');
    refuses(['-o', 'absent/x.arrow', '--', 'true'], 'cannot write absent/x.arrow');
    for (const [missing, wanted] of [
      ['valgrind', 'valgrind'],
      ['pkg-config', 'pkg-config'],
      ['cc', 'build-essential'],
    ]) {
      refuses(['-o', 'x.arrow', '--', '/bin/true'], `install .*${wanted}`, onlyBin);
      symlinkSync(findExecutable(missing, process.env.PATH), at('bin', missing));
    }
    expect([readFileSync(at('data'), 'utf8'), existsSync(at('x.arrow'))]).toEqual(['precious', false]);
  });

  test('a failed build names the missing package, or the error', async () => {
    writeFileSync(at('log.c'), '#include <libpmemlog.h>\n');
    const program = { name: 'log', sources: [at('log.c')] };
    await expect(compileC({ ...program, flags: ['-nostdinc', `-I${at()}`] })).rejects.toThrow(
      /install the package libpmemlog-dev/,
    );
    writeFileSync(at('log.c'), 'int main(void) { return nothing; }\n');
    await expect(compileC(program)).rejects.toThrow(/cannot build log: .*nothing/);
  });
});
