import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { BINARY_FORMATS, LINE_FORMATS } from '../../src/formats/registry.js';
import { Source } from '../../src/formats/source.js';
import { sampleOf } from '../../src/formats/text/decode.js';
import { bestFits, doubtAbout } from '../../src/formats/text/detect.js';
import { allEvents, shared } from '../support/harness.js';
import { EXAMPLES } from './examples.js';
import { reading } from './helpers.js';

const { read, save } = reading();
const rows = (count, row) => Array.from({ length: count }, (_, at) => `${row(at)}\n`).join('');

test.each([
  ['0 10a0 8\n1 10b0 4\n', 'din', /ignore the field "8"/, ['load 10a0 8', 'store 10b0 8']],
  ['r 10a0 8 1\nw 10b0 8 2\n', 'xdin', /ignore the field "1"/, ['load 10a0 8', 'store 10b0 8']],
  ['R 0x10a0 64\nW 0x10b0 8\n', 'xdin', /size 64 would be hexadecimal/, ['load 10a0 64', 'store 10b0 8']],
  ['R 0x10a0 0\nW 0x10b0 3\n', 'xdin', /not look like a size/, ['load 10a0 8', 'store 10b0 8']],
  ['R 4096 8\nW 8192 8\n', 'xdin', /may be decimal/, ['load 1000 8', 'store 2000 8']],
  ['4096 R\n8192 W\n', 'vans', /may be decimal/, ['load 1000 8', 'store 2000 8']],
  ['L 4096,8\nS 8192,8\n', 'lackey', /may be decimal/, ['load 1000 8', 'store 2000 8']],
  ['R 1040\nW 2080\n', 'pinatrace', /may be hexadecimal/, ['load 1040 8', 'store 2080 8']],
  ['0x1000 R 8\n0x2000 W 8\n', 'dramsim3', /like a size/, ['load 1000 8', 'store 2000 8']],
  ['0x1000 R 3\n0x2000 W 0\n', 'dramsim3', /not advance/, ['load 1000 8', 'store 2000 8']],
  ['4096 READ 10\n8192 WRITE 20\n', 'dramsim3', /may be decimal/, ['load 1000 8', 'store 2000 8']],
  ['100 R 0x1000 8\n200 W 0x2000 4\n', 'nvmain', /too short for data/, ['load 1000 8', 'store 2000 4']],
  ['40 R 0x1000\n32 W 0x2000\n', 'nvmain', /may be a core/, ['load 1000 8', 'store 2000 8']],
  ['100 R 4096 00000000 0\n200 W 8192 00000000 0\n', 'nvmain', /may be decimal/, ['load 1000 8', 'store 2000 8']],
  ['100 4096 8\n30 8192 4\n', 'ramulator-cpu', /write-back/, ['load 1000 8', 'load 2000 4']],
  ['4096 0\n8192 1\n', 'ramulator-cpu', /too small for an address/, ['load 1000 8', 'store 2000 8']],
  [rows(8, (at) => `${100 + at} 0x1000 W`), 'ramulator-unfiltered', /keeps rising/, Array(8).fill('store 1000 8')],
  ['1: read 4096\n2: write 8192\n', 'dramsys', /may be decimal/, ['load 1000 8', 'store 2000 8']],
])('%j is not taken for %s, and both offers read it', async (text, format, why, briefs) => {
  const { message } = await read(text).catch((error) => error);
  expect(message).toMatch(why);
  const [, offered, columns] = /give --format (\S+) .* --columns (\S+)$/.exec(message);
  expect([offered, (await read(text, { format })).info.producer]).toEqual([format, format]);
  expect((await read(text, { columns })).briefs).toEqual(briefs);
});

test.each([
  ['1040 W\n2080 R\n', ['store 1040 64', 'load 2080 64'], /may be decimal.*--columns/],
  [' L 10,1\n M 20,1\n S 18,1\n', ['load 10 1', 'load 20 1', 'store 20 1', 'store 18 1'], /^read as lackey[^\n]*$/],
  ['NVMV0\n0 R 0x40 0 0\n1 W 0x80 0 0\n', ['load 40 64', 'store 80 64'], /^read as nvmain/],
  ['0x0 READ 0\n0x40 WRITE 0\n', ['load 0 64', 'store 40 64'], /^read as dramsim3/],
  ['0 10a0 the first access\n', ['load 10a0 4'], /^read as din[^\n]*$/],
])('%j is still read', async (text, briefs, notes) =>
  expect(await read(text)).toMatchObject({ briefs, notes: expect.stringMatching(notes) }),
);

test('a later row settles the base, and a named format is not announced', async () => {
  expect((await read(`${'4096 R\n'.repeat(6000)}a0 W\n`)).briefs[0]).toBe('load 4080 64');
  expect((await read('0 10a0\n', { format: 'din' })).notes).toBe('');
});

/** Grammars that overlap by design. Detection tells them apart only by comparing them. */
const TWINS = [
  ['vans', 'ramulator-mem'],
  ['ramulator-cpu', 'ramulator-unfiltered'],
  ['zsim', 'zsim-lines'],
];

/** The formats that would take a file without a word of doubt, were each the only one. */
async function takers(path) {
  const sample = await sampleOf(new Source(path, path), 1 << 13);
  const fitting = LINE_FORMATS.filter((format) => bestFits([format], sample).length > 0 && !doubtAbout(format, sample));
  return [...fitting, ...BINARY_FORMATS.filter((format) => format.fits(sample.bytes))].map(({ name }) => name);
}

async function strangers(path, own) {
  const family = TWINS.find((twins) => twins.includes(own)) ?? [own];
  const others = (await takers(path)).filter((name) => !family.includes(name));
  const reads = (format) =>
    openTrace(path, { format })
      .then(allEvents)
      .then(
        () => [format],
        () => [],
      );
  return (await Promise.all(others.map(reads))).flat();
}

test.each(Object.entries(EXAMPLES))('no other reader takes the example of %s', async (format, [text]) =>
  expect(await strangers(save(text), format)).toEqual([]),
);

describe('real samples', () => {
  const folder = shared('traces');
  const FORMATS = { 'pin-manual': 'pinatrace', 'pin-simple': 'pinatrace', 'pin-other': 'none' };
  test('no other reader takes one', async () => {
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.includes('/'));
    expect(files.length).toBeGreaterThan(30);
    for (const file of files) {
      const [kind] = file.split('/');
      expect([file, await strangers(join(folder, file), FORMATS[kind] ?? kind)]).toEqual([file, []]);
    }
  });
});
