import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportTrace } from '../../src/exports/export-trace.js';
import { openTrace } from '../../src/formats/open.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { KIND_NAMES } from '../../src/trace/kind-names.js';
import { allEvents } from '../support/harness.js';
import { brief, reading, totals } from './helpers.js';

const { path } = reading();
const SEEDED = { seed: 3, numRuns: 30 };

async function exported(events, format, options, info) {
  const { warnings } = await exportTrace(traceFromEvents(events, info), format, path('out'), options);
  return { text: readFileSync(path('out'), 'utf8'), warnings: warnings.join('\n') };
}

async function roundTrip(events, format, options, info) {
  await exported(events, format, options, info);
  const trace = await openTrace(path('out'), { format });
  return { events: await allEvents(trace), info: trace.info };
}

const word = fc.bigInt(0n, 2n ** 64n - 1n);
const name = fc.string({ unit: fc.constantFrom(...'a=\'"+-@,;#é😀 \n') }).map((text) => `${text}z`);
const anyEvents = fc
  .record({
    kind: fc.constantFrom(...KIND_NAMES.filter((kind) => kind !== 'end')),
    thread: fc.nat(2 ** 32 - 1),
    addr: word,
    size: fc.integer({ min: 40, max: 2 ** 26 }),
    value: fc.oneof(word, fc.uint8Array({ minLength: 9, maxLength: 40 }), fc.constant(undefined)),
    site: name,
    label: name,
    gap: fc.nat(2 ** 32 - 1),
    dep: fc.nat(255),
    flags: fc.nat(255),
  })
  .map((event) => {
    if (event.kind === 'region') return [{ ...event, label: `dram:${event.label}` }];
    if (event.kind === 'fault') event.size = Math.min(event.size, 2 ** 21);
    if (event.value === undefined || event.value === 0n) event.flags &= ~1;
    return event.kind === 'begin' ? [event, { ...event, kind: 'end' }] : [event];
  });

test('CSV keeps every kind and column', () =>
  fc.assert(
    fc.asyncProperty(fc.array(anyEvents, { minLength: 30, maxLength: 60 }), async (groups) => {
      expect((await roundTrip(groups.flat(), 'csv')).events).toEqual(await allEvents(traceFromEvents(groups.flat())));
    }),
    SEEDED,
  ));

test('CSV keeps what the trace says of itself, and text stays text', async () => {
  const info = {
    level: 'memory',
    unmapped: 'dram',
    unrecorded: ['loads', 'fences'],
    cut: 'killed, sadly',
    notes: ['a'],
  };
  await exported([{ kind: 'begin', label: '=1+1' }], 'csv', {}, info);
  const trace = await openTrace(path('out'));
  expect(trace.info).toMatchObject({ level: 'memory', unmapped: 'dram' });
  expect((await allEvents(trace))[0].label).toBe('=1+1');
  expect(trace.info).toMatchObject(info);
  expect(readFileSync(path('out'), 'utf8')).toContain(",'=1+1,");
});

const lineAccess = fc.record({ kind: fc.constantFrom('load', 'store'), addr: word.map((addr) => addr & ~63n) });

test.each(['din', 'xdin', 'nvmain', 'ramulator', 'ramulator-unfiltered', 'ramulator2-ldst', 'dramsim3', 'vans'])(
  '%s keeps loads and stores',
  (format) =>
    fc.assert(
      fc.asyncProperty(fc.array(lineAccess, { minLength: 1 }), async (events) => {
        const back = await roundTrip(events, format);
        expect(back.events.map(({ kind, addr }) => ({ kind, addr }))).toEqual(events.map((event) => ({ ...event })));
      }),
      SEEDED,
    ),
);

test('records are spelt as the simulators read them, and what is lost is said', async () => {
  const events = [
    { kind: 'store', addr: 0xffff_ffff, size: 2, value: 0x2b2a, gap: 4, thread: 2 },
    { kind: 'clflush', addr: 0x80 },
    { kind: 'sfence' },
    { kind: 'load', addr: 0xc0 },
    { kind: 'load', addr: 0x100, dep: 1 },
  ];
  const din = await exported(events, 'din');
  expect(din.text).toBe('1 ffffffff\n1 100000000\n4 80\n5 80\n0 c0\n0 100\n');
  expect(din.warnings).toMatch(/no record for them: 1 sfence$/);
  const vans = await exported(events, 'vans');
  expect(vans.text).toBe('0xffffffff W\n0x100000000 W\n0xc0 C\n0x100 R\n');
  expect(vans.warnings).toMatch(/--after-caches/);
  const zeros = '0'.repeat(126);
  expect((await exported(events, 'nvmain')).text.split('\n').slice(0, 3)).toEqual([
    'NVMV1',
    `5 W 0xffffffff ${zeros}2a 00${zeros} 2`,
    `6 W 0x100000000 2b${zeros} 00${zeros} 2`,
  ]);
  await expect(exportTrace(traceFromEvents([{ kind: 'sfence' }]), 'din', path('none'))).rejects.toThrow(
    /no event that din/,
  );
  expect(existsSync(path('none'))).toBe(false);
});

const inserts = (count) =>
  Array.from({ length: count }, (_, at) => [
    { kind: 'begin', label: 'put', thread: at % 2 },
    { kind: 'store', addr: 4096 * at, thread: at % 2 },
    { kind: 'store', addr: 4096 * at + 8, thread: at % 2 },
    { kind: 'clwb', addr: 4096 * at, thread: at % 2 },
    { kind: 'sfence', site: 'put (kv.c:3)', thread: at % 2 },
    { kind: 'end', thread: at % 2 },
  ]).flat();

test('after the caches, two stores and a flush are one read and one write, in order of time', async () => {
  const { events, info } = await roundTrip(inserts(1), 'csv', { afterCaches: true });
  expect([events.map(brief), info.level]).toEqual([['load 0 64', 'store 0 64'], 'memory']);
  const many = await roundTrip(inserts(34_000), 'dramsim3', { afterCaches: true });
  expect(totals(many.events)).toEqual({ load: 34_000, store: 34_000 });
  const cycles = readFileSync(path('out'), 'utf8').match(/\d+$/gm).map(Number);
  expect(cycles).toEqual(cycles.toSorted((a, b) => a - b));
  const machine = await loadMachine();
  const { timeNs } = await replay(traceFromEvents(inserts(34_000)), machine);
  expect(cycles.at(-1) / machine.cpu.ghz / timeNs).toBeCloseTo(1, 2);
  await expect(exported(inserts(1), 'vans', { afterCaches: true, memory: 'dram' })).rejects.toThrow(
    /reaches dram.*pm left out: 2/,
  );
});

test("the timeline has the replay's operations and stalls", async () => {
  const { traceEvents } = JSON.parse((await exported(inserts(20), 'chrome')).text);
  const { operations, stallNs } = await replay(traceFromEvents(inserts(20)), await loadMachine());
  const named = (wanted) => traceEvents.filter(({ name, ph }) => name === wanted && ph === 'X');
  const ns = (slices) => slices.reduce((sum, { args }) => sum + args.ns, 0);
  expect(named('put').length).toBe(20);
  expect(ns(named('put')) / 20).toBeCloseTo(operations[0].meanNs, 1);
  expect(ns(named('fence'))).toBeCloseTo(stallNs.fence, 1);
  expect(named('fence')[0].args.site).toBe('put (kv.c:3)');
  for (const { dur, args } of named('put')) expect(Math.abs(1000 * dur - args.ns)).toBeLessThanOrEqual(1);
  expect(new Set(named('put').map(({ tid }) => tid)).size).toBe(2);
});
