import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { clwb, load, ntLine, operation, persist, run, scattered, sfence, store, timeOf, times } from './helpers.js';

const { cpu, pm } = await loadMachine('optane-100');
const randomLoads = (more) => times(500, (index) => load(scattered(index), more));

test('instructions take their time even with no access', async () => {
  expect(await run([{ kind: 'compute', gap: 6000 }], { 'cpu.ghz': 2, 'cpu.ipc': 3 })).toMatchObject({
    stallNs: { compute: 1000 },
  });
});

test('independent misses overlap up to the fill buffers, and dependent ones do not', async () => {
  const chased = await timeOf(randomLoads({ dep: 1 }));
  expect(chased / 500).toBeGreaterThan(pm.readNs + pm.media.latencyNs);
  expect(await timeOf(randomLoads(), { 'cpu.fillBuffers': 4 })).toBeCloseTo(chased / 4, -4);
  expect(await timeOf(randomLoads({ dep: 2 }))).toBeCloseTo(chased / 2, -4);
});

test('misses further apart than the reorder window do not overlap', async () => {
  const stalled = async (gap) => (await run(randomLoads({ gap }))).stallNs['pm-read'];
  expect(await stalled(cpu.reorderWindow)).toBeGreaterThan(1.8 * (await stalled(0.6 * cpu.reorderWindow)));
});

test('an lfence keeps independent misses apart, as if each depended on the last', async () => {
  const fenced = randomLoads().flatMap((event) => [event, { kind: 'lfence' }]);
  expect((await timeOf(fenced)) / (await timeOf(randomLoads({ dep: 1 })))).toBeCloseTo(1, 2);
});

test('an lfence waits for no store, flush or sfence', async () => {
  const writes = (between) => times(200, (index) => [...persist(scattered(index)), between]);
  const plain = await timeOf(writes({ kind: 'compute', gap: 1 }));
  expect((await timeOf(writes({ kind: 'lfence' }))) / plain).toBeCloseTo(1, 2);
});

test('a pointer read from a line that is still on its way holds up the load that follows it', async () => {
  const nodes = times(100, (index) => [load(scattered(index), { dep: 1 }), load(scattered(index) + 8, { dep: 2 })]);
  expect((await timeOf(nodes)) / 100).toBeGreaterThan(pm.readNs + pm.media.latencyNs);
});

test('the prefetcher speeds a sequential walk, in either direction', async () => {
  for (const step of [64, -64]) {
    const walk = times(2000, (index) => load(2 ** 20 + step * index, { dep: 1 }));
    expect(await timeOf(walk)).toBeLessThan((await timeOf(walk, { 'cpu.prefetch.enabled': false })) / 2);
  }
});

test('two walks side by side are prefetched wherever their pages lie', async () => {
  const walks = (apart) =>
    times(64, (line) => [0, apart].map((page) => load(2 ** 20 + 4096 * page + 64 * line, { dep: 1 })));
  const durations = [];
  for (let apart = 1; apart <= 40; apart++) durations.push(await timeOf(walks(apart)));
  expect(Math.max(...durations)).toBeLessThan(1.5 * Math.min(...durations));
});

test('prefetch instructions hide the latency of later loads', async () => {
  const loads = times(8, (index) => load(scattered(index), { dep: 1 }));
  const prefetches = times(8, (index) => ({ kind: 'prefetch', addr: scattered(index) }));
  expect(await timeOf([...prefetches, ...loads])).toBeLessThan((await timeOf(loads)) / 4);
});

test('a page walk is paid once per page', async () => {
  const chase = times(10, (index) => load((index % 2) * 2 ** 21 + 4096 * index, { dep: 1 }));
  expect((await timeOf(chase, { 'cpu.tlb.missNs': 500 })) - (await timeOf(chase, { 'cpu.tlb.missNs': 0 }))).toBeCloseTo(
    1000,
  );
});

test('a store reads its line for ownership, and a non-temporal store of a whole block does not', async () => {
  expect((await run(persist(0))).pm.requestedBytes).toBe(64);
  expect((await run([ntLine(0, { size: 256 }), sfence()])).media).toEqual({ readBytes: 0, writeBytes: 256 });
});

test('store misses cost nothing until the store buffer is full', async () => {
  const latency = async (stores) =>
    (
      await run(
        operation(
          'x',
          times(stores, (index) => store(scattered(index))),
        ),
      )
    ).operations[0];
  expect(Object.keys((await latency(cpu.storeBuffer)).stallNs)).toEqual(['compute']);
  expect((await latency(cpu.storeBuffer + 1)).stallNs['store-miss']).toBeGreaterThan(pm.readNs);
});

test('a fence waits for the flushes before it, and several flushes share one wait', async () => {
  const warm = [...times(8, (index) => store(64 * index)), { kind: 'mfence' }];
  const latency = async (events) => (await run([...warm, ...operation('x', events)])).operations[0].meanNs;
  const one = await latency([clwb(0), sfence()]);
  expect(await latency([sfence()])).toBeLessThan(one / 10);
  expect(await latency([...times(8, (index) => clwb(64 * index)), sfence()])).toBeLessThan(2 * one);
  expect(await latency(times(8, (index) => [clwb(64 * index), sfence()]))).toBeGreaterThan(8 * one);
});

test('a locked instruction waits like a fence', async () => {
  expect((await run([ntLine(0), { kind: 'rmw', addr: 4096 }])).stallNs.atomic).toBeGreaterThan(50);
});

test('write-combining buffers merge the words of a line, until there are too many open lines', async () => {
  const interleaved = (lines) =>
    times(8, (word) => times(lines, (line) => ntLine(4096 * line + 8 * word, { size: 8 })));
  const buffers = cpu.writeCombiningBuffers;
  expect((await run(interleaved(buffers))).pm.receivedBytes).toBe(64 * buffers);
  expect((await run(interleaved(buffers + 1))).pm.receivedBytes).toBe(8 * 64 * (buffers + 1));
});

test('operations nest, and their percentiles are those of their calls', async () => {
  const calls = times(100, (index) => operation('inner', [{ kind: 'compute', gap: 10 * (index + 1) }]));
  const { operations, warnings } = await run([...operation('outer', calls), { kind: 'begin', label: 'cut' }], {
    'cpu.ghz': 1,
    'cpu.ipc': 1,
  });
  expect(operations).toMatchObject([
    { name: 'outer', calls: 1, meanNs: 50_500 },
    { name: 'inner', calls: 100, meanNs: 505, p50Ns: 500, p99Ns: 990, maxNs: 1000 },
  ]);
  expect(warnings).toEqual(['operations that had not ended are left out: 1']);
});

test('stalls are booked to the site that waits', async () => {
  const { detail } = await run([ntLine(0, { site: 'a.c:1' }), sfence({ site: 'a.c:2' })]);
  expect(detail.sites).toEqual([{ site: 'a.c:2', stallNs: { fence: expect.any(Number) } }]);
});
