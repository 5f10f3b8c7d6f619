import { mkdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { InputError } from '../../src/support/errors.js';
import { Random } from '../../src/support/random.js';
import { allEvents } from '../support/harness.js';
import { brief, reading, totals } from './helpers.js';

const { read, save, path } = reading();

/** Each instruction is its reads and its writes. */
function champsim(instructions, bytes = 64) {
  const [writesAt, readsAt] = bytes === 64 ? [16, 32] : [24, 56];
  const file = Buffer.alloc(bytes * instructions.length);
  for (const [index, [reads = [], writes = []]] of instructions.entries()) {
    const record = file.subarray(bytes * index);
    record.writeBigUInt64LE(0x401000n + BigInt(4 * index));
    for (const [at, address] of reads.entries()) record.writeBigUInt64LE(BigInt(address), readsAt + 8 * at);
    for (const [at, address] of writes.entries()) record.writeBigUInt64LE(BigInt(address), writesAt + 8 * at);
  }
  return file;
}

const PROGRAM = [[], [], [[0x1040, 0, 0, 2n ** 63n], [0x1040]], [], [[], [0, 0x2000]]];

test.each([
  ['champsim', 64],
  ['champsim-cloudsuite', 96],
])('%s', async (format, bytes) => {
  const { events, briefs, info } = await read(champsim(PROGRAM, bytes));
  expect([info.producer, info.cut]).toEqual([format, undefined]);
  expect(briefs).toEqual(['load 1040 1', 'load 8000000000000000 1', 'store 1040 1', 'store 2000 1']);
  expect(events.map(({ gap, site }) => `${gap} ${site}`)).toEqual([
    '2 0x401008',
    '0 0x401008',
    '0 0x401008',
    '1 0x401010',
  ]);
  const long = champsim(Array(6000).fill([[64], [128]]), bytes);
  const cut = await read(gzipSync(long.subarray(0, -5)));
  expect([totals(cut.events), cut.info.cut]).toEqual([
    { load: 5999, store: 5999 },
    expect.stringMatching(/number 6000/),
  ]);
  long[5000 * bytes + 8] = 7;
  await expect(read(long)).rejects.toThrow(/record 5001: expected branch flags/);
});

test('other binary files are not taken for ChampSim', async () => {
  const addresses = new BigUint64Array(512).map((_, at) => 0x7f0000000000n + 0x10000n * BigInt(at));
  for (const content of [champsim(Array(40).fill([[64]]), 72), Buffer.alloc(4096), Buffer.from(addresses.buffer)]) {
    await expect(read(content)).rejects.toThrow(/binary data/);
  }
});

const TYPES = {
  read: 0,
  write: 1,
  prefetch: 3,
  instr: 10,
  bundle: 17,
  flush: 20,
  flushEnd: 21,
  thread: 22,
  pid: 24,
  header: 25,
  footer: 26,
  marker: 28,
  notFetched: 29,
  encoding: 47,
};
const time = (stamp) => ['marker', 2, stamp];

function drmemtrace(thread, entries, bytes = 12) {
  const all = [['header', 0, 7], ['thread', 4, thread], ['pid', 4, 1], ...entries, ['footer', 0, 0]];
  const records = all.map(([type, size, value]) => {
    const record = Buffer.alloc(12);
    record.writeUInt16LE(TYPES[type] ?? type);
    record.writeUInt16LE(size, 2);
    record.writeBigUInt64LE(BigInt(value), 4);
    return record.subarray(0, bytes);
  });
  return Buffer.concat(records);
}

const THREAD = [
  time(5),
  ['encoding', 1, 0x90],
  ['instr', 1, 0x400],
  ['bundle', 2, 0x0101],
  ['instr', 2, 0x403],
  ['read', 8, 0x1040],
  ['notFetched', 2, 0x403],
  ['write', 4, 0x1080],
  ['instr', 4, 0x405],
  ['prefetch', 1, 0x2000],
  ['flush', 64, 0x1080],
  ['flush', 0, 0x10000],
  ['flushEnd', 0, 0x30000],
];

test.each([12, 8])('a drmemtrace with entries of %i bytes', async (bytes) => {
  const whole = drmemtrace(7, THREAD, bytes);
  const { events, briefs, info } = await read(whole);
  expect([info.producer, info.cut, info.unrecorded.includes('flushes')]).toEqual(['drmemtrace', undefined, false]);
  expect(briefs).toEqual(['load 1040 8', 'store 1080 4', 'prefetch 2000 1', 'flush 1080 64', 'flush 10000 131072']);
  expect(events.slice(0, 3).map(({ thread, gap, site }) => [thread, gap, site])).toEqual([
    [7, 3, '0x403'],
    [7, 0, '0x403'],
    [7, 0, '0x405'],
  ]);
  for (const lost of [bytes, 3]) expect((await read(whole.subarray(0, -lost))).info.cut).toMatch(/footer/);
});

test("a drmemtrace's faults and filter are named", async () => {
  await expect(read(drmemtrace(7, [...THREAD, [99, 0, 0]]))).rejects.toThrow(/entry 17: .*the type 99/);
  await expect(read('0 10a0\n', { format: 'drmemtrace' })).rejects.toThrow(/does not start with a drmemtrace header/);
  expect((await read(drmemtrace(7, [['marker', 9, 0x140], ...THREAD]))).notes).toMatch(/missed its own first-level/);
});

test("a drmemtrace's folder is merged by time", async () => {
  const random = new Random(2);
  const stamps = Array.from({ length: 300 }, (_, at) => ({ stamp: at + 1, thread: 1 + random.below(4) }));
  mkdirSync(path('run/trace'), { recursive: true });
  save('not a thread', 'run/trace/serial_schedule.bin.gz');
  for (const thread of [1, 2, 3, 4]) {
    const own = stamps.filter((entry) => entry.thread === thread);
    const entries = own.flatMap(({ stamp }) => [time(stamp), ['instr', 1, 0x400], ['write', 8, 64 * stamp]]);
    save(gzipSync(drmemtrace(thread, entries)), `run/trace/drmemtrace.kv.${thread}.0001.trace.gz`);
  }
  for (const folder of ['run', 'run/trace']) {
    const events = await allEvents(await openTrace(path(folder)));
    expect(events.map((event) => `${event.thread} ${brief(event)}`)).toEqual(
      stamps.map(({ stamp, thread }) => `${thread} store ${(64 * stamp).toString(16)} 8`),
    );
  }
  mkdirSync(path('early/raw'), { recursive: true });
  save('', 'early/raw/modules.log');
  await expect(openTrace(path('early'))).rejects.toThrow(/drraw2trace/);
});

test('a damaged binary trace is read or refused in one line', async () => {
  const random = new Random(7);
  let refused = 0;
  for (let round = 0; round < 120; round++) {
    const bytes = round % 2 ? drmemtrace(7, THREAD) : champsim(PROGRAM);
    for (let edits = 0; edits < 4; edits++) bytes[random.below(bytes.length)] = random.below(256);
    const outcome = await read(bytes.subarray(0, bytes.length - random.below(40))).catch((error) => error);
    if (outcome.events) continue;
    expect(outcome).toBeInstanceOf(InputError);
    refused++;
  }
  expect(refused).toBeGreaterThan(0);
});
