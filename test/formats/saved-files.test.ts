import { writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readTable } from '../../src/support/table.js';
import { readTextFile } from '../../src/support/text-file.js';
import { readYamlFile } from '../../src/support/yaml-file.js';
import { scratch } from '../support/harness.js';

const path = scratch();
function saved(content) {
  writeFileSync(path('file'), content);
  return path('file');
}
const values = (text) => readTable(saved(text), ['id', 'value']).rows.map((row) => row.number('value'));

test.each([
  ['utf8', true],
  ['utf-16le', true],
  ['utf-16le', false],
  ['utf-16be', true],
  ['utf-16be', false],
  ['utf-32le', true],
  ['windows-1252', false],
])('text in %s (mark: %s) reads like UTF-8', (encoding, addBOM) => {
  const bytes = iconv.encode('name: café – 5 €\r\nsize: 2\r\n', encoding, { addBOM });
  expect(readTextFile(saved(bytes))).toBe('name: café – 5 €\nsize: 2\n');
});

test('one legacy byte does not spoil the UTF-8 around it', () => {
  expect(readTextFile(saved(Buffer.concat([Buffer.from('Zo\xeb ', 'latin1'), Buffer.from('Müller – 東京')])))).toBe(
    'Zoë Müller – 東京',
  );
});

test('another code page is refused, except in a comment', () => {
  expect(() => readTextFile(saved(iconv.encode('a: 1\nname: машина', 'cp1251')))).toThrow(/line 2.*save it as UTF-8/);
  expect(readYamlFile(saved(iconv.encode('a: 1 # машина', 'cp1251')))).toEqual({ a: 1 });
});

test('what is not text is named', () => {
  expect(() => readTextFile(saved('PK\x03\x04rest'))).toThrow(/workbook.*save it as CSV/);
  expect(() => readTextFile('/dev/zero')).toThrow(/limit of 64 MiB/);
});

test('YAML pasted from a page', () => {
  expect(readYamlFile(saved('pm:\n\u00a0\u00a0dimms:\u00a06'))).toEqual({ pm: { dimms: 6 } });
  expect(() => readYamlFile(saved('a: 1\nname: “x”'))).toThrow(/line 2.*straight quotes/);
  expect(() => readYamlFile(saved('a: 1\n---\na: 2'))).toThrow(/several YAML documents/);
  expect(() => readYamlFile(saved('\n'))).toThrow(/is empty/);
});

test('a table under a title keeps its line numbers', () => {
  const text = 'Results, May\n\n ID ;Access Bytes;Value\n;;\na; "x;\ny";1,5\n# note\nb;64;1.234,5\nc;;1,234\nd\n';
  const { columns, rows } = readTable(saved(text), ['id', 'value']);
  expect(columns).toEqual(['id', 'access_bytes', 'value']);
  expect(rows.map((row) => [row.line, row.text('id'), row.text('access_bytes'), row.number('VALUE')])).toEqual([
    [5, 'a', 'x;\ny', 1.5],
    [8, 'b', '64', 1234.5],
    [9, 'c', '', 1.234],
    [10, 'd', '', undefined],
  ]);
});

test('a number is read by the convention of its table, or refused', () => {
  expect(values('id,value\na,1.234\nb,"1,234"\nc,1e3')).toEqual([1.234, 1234, 1000]);
  expect(values('id;value\na;1.234\nb;0.5')).toEqual([1.234, 0.5]);
  expect(() => values('id;value\na;1.234')).toThrow(/line 2.*could be 1.234 or 1234/);
  expect(() => values('id,value\na,fast')).toThrow(/line 2: value must be a number/);
});

test.each([
  ['id,value\na,1,5', /line 2: 3 cells under 2 columns/],
  ['id,value\n"a,1\nb,2', /line 2: a quoted cell/],
  ['id,worth\na,1', /no column value/],
  ['id,value,Value\na,1,2', /appears twice/],
])('the table %j is refused', (text, message) => expect(() => values(text)).toThrow(message));
