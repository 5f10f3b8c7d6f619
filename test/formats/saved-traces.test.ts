import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { compress } from 'zstd-napi';
import { InputError } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { allEvents } from '../support/harness.js';
import { EXAMPLES } from './examples.js';
import { reading } from './helpers.js';

const { read } = reading();

const SAVINGS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
  'UTF-16 without a mark': (text) => iconv.encode(text, 'utf-16be'),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last newline': (text) => text.trimEnd(),
  'blanks and empty rows': (text) => `\n${text.replaceAll('\n', '  \n\n')}`,
  'a title': (text) => `My "first trace, May 2024\n${text}`,
  gzip: (text) => gzipSync(text),
  Zstandard: (text) => compress(Buffer.from(text)),
};

describe.each(Object.entries(EXAMPLES))('%s', (format, [text, briefs]) => {
  test('is detected, and reads the same on every pass', async () => {
    const { trace, events, info, briefs: found } = await read(text);
    expect([info.producer, info.cut, found]).toEqual([format, undefined, briefs]);
    const before = structuredClone(info);
    expect(await allEvents(trace)).toEqual(events);
    expect(trace.info).toEqual(before);
    expect((await read(text, { format })).events).toEqual(events);
  });

  test('reads the same however it was saved', async () => {
    const { events } = await read(text);
    for (const [how, save] of Object.entries(SAVINGS)) {
      const saved = await read(save(text));
      expect([how, saved.events, saved.info.cut]).toEqual([how, events, undefined]);
    }
    for (const cased of [text.toUpperCase(), text.toLowerCase()]) expect((await read(cased)).briefs).toEqual(briefs);
  });

  test('is read or refused in one line after any mutation', async () => {
    const random = new Random(5);
    const alphabet = Buffer.from('019afx-.,;:|"#E+ \n\r\0é');
    let refused = 0;
    for (let round = 0; round < 50; round++) {
      const bytes = [...Buffer.from(text)];
      for (let edits = 1 + random.below(3); edits > 0; edits--) {
        const inserted = Array(random.below(4) ? random.below(2) : 14).fill(alphabet[random.below(alphabet.length)]);
        bytes.splice(random.below(bytes.length), random.below(8) ? random.below(3) : 999, ...inserted);
      }
      const options = { format: round % 2 ? format : undefined, skipBad: round % 5 === 0 };
      const outcome = await read(Buffer.from(bytes), options).catch((error) => error ?? new Error());
      if (outcome.events) continue;
      expect(outcome).toBeInstanceOf(InputError);
      refused++;
    }
    expect(refused).toBeGreaterThan(0);
  });
});

test.each([
  ['din', (index) => `1 a${index.toString(16)}0\r\n`, '', 0],
  ['csv', (index) => `store,0xa${index.toString(16)}0,"é\r\n😀"\r\n`, 'kind,addr,site\r\n', 1],
])('a long %s file keeps its events and line numbers across chunks', async (_, row, header, extra) => {
  const rows = 66_000;
  const text = header + Array.from({ length: rows }, (_, index) => row(index)).join('');
  const { events } = await read(iconv.encode(text, 'utf-16be'));
  expect(events.length).toBe(rows);
  expect(events.findIndex(({ addr }, index) => addr !== BigInt(`0xa${index.toString(16)}0`))).toBe(-1);
  expect(new Set(events.map(({ site }) => site))).toEqual(new Set([extra ? 'é\n😀' : '']));
  await expect(read(`${text}1 zz\r\n`)).rejects.toThrow(`line ${(rows + 1) * (1 + extra)}:`);
});
