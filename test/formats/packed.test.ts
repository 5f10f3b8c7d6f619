import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { Source } from '../../src/formats/source.js';
import { InputError } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { needs } from '../support/harness.js';
import { reading } from './helpers.js';

needs('xz-utils, bzip2 and zip', 'command -v xz && command -v bzip2 && command -v zip');
const { read, save, path } = reading();
const DIN = '0 10a0\n1 10b0\n0 10c0\n';
const BRIEFS = ['load 10a0 4', 'store 10b0 4', 'load 10c0 4'];

function zipOf(members, flags = []) {
  for (const [name, content] of Object.entries(members)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    save(content, name);
  }
  rmSync(path('a.zip'), { force: true });
  execFileSync('zip', ['-qX', ...flags, 'a.zip', ...Object.keys(members)], { cwd: path() });
  return readFileSync(path('a.zip'));
}

const PACKERS = {
  xz: (input) => execFileSync('xz', ['-1', '--block-size=100000'], { input }),
  bzip2: (input) => execFileSync('bzip2', ['-1'], { input }),
  zip: (input) => zipOf({ member: input }),
};

async function unpack(bytes) {
  const chunks = [];
  for await (const chunk of new Source(save(bytes), 'packed').chunks()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

test.each(Object.entries(PACKERS))('%s gives back its bytes, over several blocks', async (_, pack) => {
  const random = new Random(3);
  const content = Buffer.concat([Buffer.alloc(250_000).map(() => random.below(16)), Buffer.alloc(600_000)]);
  expect((await unpack(pack(content))).equals(content)).toBe(true);
  expect((await read(pack(DIN))).briefs).toEqual(BRIEFS);
  await expect(read(pack(''))).rejects.toThrow(/is empty/);
});

test.each(Object.entries(PACKERS))('a cut or corrupt %s file is an error, never other bytes', async (_, pack) => {
  const whole = pack(DIN.repeat(9));
  for (let at = 8; at < whole.length; at += 2) {
    await expect(unpack(whole.subarray(0, at))).rejects.toThrow(/cut short or damaged/);
    const outcome = await unpack(whole.map((byte, index) => (index === at ? byte ^ 4 : byte))).catch((error) => error);
    if (!(outcome instanceof InputError)) expect(String(outcome)).toBe(DIN.repeat(9));
  }
});

test('files that were joined end to end are read whole', async () => {
  const { xz, bzip2 } = PACKERS;
  expect(String(await unpack(Buffer.concat([xz('a'), Buffer.alloc(8), xz('b'), xz('c')])))).toBe('abc');
  expect(String(await unpack(Buffer.concat([bzip2('a'), bzip2('b')])))).toBe('ab');
});

test('an xz checksum that cannot be verified is refused', () =>
  expect(read(execFileSync('xz', ['--check=sha256'], { input: DIN }))).rejects.toThrow(/checksum that pmscope lacks/));

test('two xz traces can be read in step', async () => {
  const packed = save(PACKERS.xz(DIN.repeat(50_000)));
  const passes = [await openTrace(packed), await openTrace(packed)].map((trace) =>
    trace.batches()[Symbol.asyncIterator](),
  );
  for (const pass of passes) expect((await pass.next()).value.length).toBe(65_536);
  for (const pass of passes) await pass.return();
});

test('a zip archive holds one trace, or the pieces of one', async () => {
  expect((await read(zipOf({ 'run/t.din': DIN, '__MACOSX/run/._t.din': 'x' }))).briefs).toEqual(BRIEFS);
  expect((await read(zipOf({ 'chunk.10000': DIN.slice(9), 'chunk.9999': DIN.slice(0, 9) }))).briefs).toEqual(BRIEFS);
  await expect(read(zipOf({ one: DIN, two: DIN }))).rejects.toThrow(/2 files \(one, two\).*unzip -p/);
  await expect(read(zipOf({ mimetype: 'x', 'content.xml': 'x' }))).rejects.toThrow(/workbook.*save it as CSV/);
  await expect(read(zipOf({ one: DIN }, ['-P', 'word']))).rejects.toThrow(/encrypted/);
});
