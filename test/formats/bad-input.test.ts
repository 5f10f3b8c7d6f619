import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { reading } from './helpers.js';

const { read, path, save } = reading();
const DIN = '0 10a0\n1 10b0\n0 10c0\n';

test.each([
  ['', /is empty/],
  ['\ufeff \r\n', /is empty/],
  ['# nothing\n', /no events.*only comments/],
  ['Dear reader,\nthis is a letter.\n', /no known trace format: line 1/],
  ['\x7fELF\x02\x01', /not a trace: it is a program/],
  ['PK\x03\x04', /cut short or damaged: zip/],
  ['ARROW1\0\0abc', /cut short/],
  [gzipSync(DIN).subarray(0, -6), /cut short or damaged/],
  ['kind,addr\n', /no events.*no good row/],
  ['kind,where\nstore,1\n', /line 1: there is no column "addr"/],
  ['2 40a0\n2 40a4\n', /no events.*only instruction fetches/],
  ['==1== Lackey, an example Valgrind tool\n==1== Counted 1 call\n', /--trace-mem=yes/],
  ['==1== pmemcheck-1.0, a simple persistent store checker\n', /--log-stores=yes/],
  ['W 0,1,2,77,8\nR 0,1,2,78,8\n', /DRAM coordinates/],
  ['0 1000\n1 2000\n', /could be din or ramulator-cpu; say which with --format/],
  ['0 4104 8 7\n0 4112 8 3\n', /could be mumak or din/],
  [`${DIN}7 10d0\n`, /line 4: expected a label from 0 to 5, found "7"/],
  [`${DIN}1 10000000000000000\n`, /line 4.*at most 64 bits/],
  [`${DIN}1 1,40E+14\n`, /line 4.*spreadsheet has rounded/],
  ['kind,addr\nstore,1.4E+14\n', /line 2.*spreadsheet has rounded/],
  ['kind;addr\nstore;1,40737E+14\n', /line 2.*spreadsheet has rounded/],
  ['LD 0x40\nST 1.4E+14\nLD 0x80\n', /line 2.*spreadsheet has rounded/],
  ['kind,addr\nstroe,1\n', /line 2: unknown kind "stroe"; did you mean "store"/],
  ['addr,kind\n#N/A,store\n8,load\n', /line 2.*found "#N\/A"/],
  [`${DIN}#VALUE! 10d0\n`, /line 4.*found "#VALUE!"/],
  ['kind,addr\nstore,\n', /line 2: expected an address for the store/],
  ['kind,addr\nstore,7f00\n', /decimal or with 0x, found "7f00"/],
  ['kind,addr\nstore,-8\n', /negative/],
  ['kind,addr\nstore,4.096\n', /found "4.096"/],
  ['kind,addr\nstore,4,096\n', /3 cells under 2 columns/],
  ['kind,addr,addr\nstore,1,2\n', /appears twice/],
  ['kind,addr,size,value\nstore,0,1,0x100\n', /does not fit/],
  ['kind,addr\nregion,0\n', /a size for the region/],
  ['kind,addr,size,label\nregion,0,64,ssd\n', /line 2: a region's label/],
  ['kind,addr,label\nbegin,,a\nend,,b\n', /line 3: expected the end of "a"/],
  ['kind,addr,label\nbegin,,"a\nstore,1,\n', /line 2: a quoted cell/],
  ['kind,addr,label\nstore,1,\ninfo,,level=memory\n', /line 3.*above the first event/],
  ['kind,addr,size\nfault,0,2097153\n', /limit of 2097152 bytes/],
  ['kind,addr,size\nfault,0,\n', /a size for the fault/],
  ['kind,addr,size\nstore,0,67108865\n', /limit of 67108864 bytes/],
  ['0x4: R 0x40\n0x4: W 0x80\n0x4: W 0x80; TID: 2\n', /line 3: expected the end of the line/],
  ['==1== START|FENCE|STORE;0x40;zz;0x8|FENCE|STOP\n', /line 1, record 2: expected a hexadecimal value/],
])('%j is refused', (content, message) => expect(read(content)).rejects.toThrow(message));

test('what is no file is refused', async () => {
  await expect(openTrace(path('absent'))).rejects.toThrow(/no such file/);
  await expect(openTrace(path())).rejects.toThrow(/a folder/);
  await expect(openTrace('/dev/zero')).rejects.toThrow(/a device/);
  await expect(read(DIN, { format: 'dinn' })).rejects.toThrow(/did you mean "din"/);
  await expect(read(DIN, { format: 'lackey' })).rejects.toThrow(/no events: lines of other output skipped: 3/);
});

test('--format settles a doubt, and so does a later line', async () => {
  expect((await read('1 1000\n', { format: 'din' })).briefs).toEqual(['store 1000 4']);
  expect((await read('1 1024\n', { format: 'ramulator' })).briefs).toEqual(['load 400 64']);
  expect((await read(`${'1 1000\n'.repeat(6000)}1 a0\n`)).info.producer).toBe('din');
});

test('--skip-bad goes on and counts', async () => {
  const { briefs, notes } = await read(`${DIN}9 1\n1 q\n1 20a0\n`, { skipBad: true });
  expect(briefs).toEqual(['load 10a0 4', 'store 10b0 4', 'load 10c0 4', 'store 20a0 4']);
  expect(notes).toMatch(/bad records skipped: 2 \(the first at line 4/);
  await expect(read('kind,addr\nx,1\n', { skipBad: true })).rejects.toThrow(/no events: bad records skipped: 1/);
});

test('limits hold even with --skip-bad', async () => {
  const rows = (count, row) =>
    `thread,kind,addr,label\n${Array.from({ length: count }, (_, at) => row(at)).join('\n')}`;
  const skipBad = { skipBad: true };
  expect((await read(rows(20_000, (at) => `${at},load,0,`))).info.threads).toBe(20_000);
  expect((await read(rows(4096, () => '0,begin,,a'))).events.length).toBe(4096);
  await expect(
    read(
      rows(4097, () => '0,begin,,a'),
      skipBad,
    ),
  ).rejects.toThrow(/limit of 4096 operations/);
  await expect(read(DIN + '1'.repeat(17 << 20), skipBad)).rejects.toThrow(/line 4.*limit of 16 MiB/);
});

test('the hash follows the content and its reading, not its name or compression', async () => {
  const hash = async (content, name, format) => (await openTrace(save(content, name), { format })).hash();
  const plain = await hash('1 1000\n', 'a', 'din');
  expect(await hash(gzipSync('1 1000\n'), 'b', 'din')).toBe(plain);
  expect(await (await openTrace(path('a'), { format: 'din', skipBad: true })).hash()).not.toBe(plain);
  expect(await hash('1 1004\n', 'a', 'din')).not.toBe(plain);
  expect(await hash('1 1000\n', 'a', 'ramulator-cpu')).not.toBe(plain);
});
