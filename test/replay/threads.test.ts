import { expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { LIMITS } from '../../src/trace/limits.js';
import { clwb, load, operation, persist, run, store, times } from './helpers.js';

const NS = { 'cpu.ghz': 1, 'cpu.ipc': 1 };
const work = (thread, gap) => ({ kind: 'compute', thread, gap });
const acquire = (thread, addr = 1) => ({ kind: 'acquire', thread, addr });
const release = (thread, addr = 1) => ({ kind: 'release', thread, addr });
const handOver = (from, to) => [release(from), acquire(to)];

test('threads run side by side, whatever their order in the trace', async () => {
  expect(await run([work(0, 1000), work(7, 1000)], NS)).toMatchObject({ timeNs: 1000, stallNs: { compute: 2000 } });
});

test('an acquire waits for every earlier release of its object, and for no other', async () => {
  const events = [
    work(0, 900),
    release(0),
    work(1, 100),
    release(1),
    work(2, 5000),
    release(2, 2),
    acquire(3),
    work(2, 1),
    release(2),
  ];
  expect((await run(events, NS)).threads[3]).toEqual({ thread: 3, timeNs: 900, stallNs: { wait: 900 } });
});

test('a wait is re-timed on each machine', async () => {
  const events = [...times(50, (index) => persist(4096 * index)), ...handOver(0, 1)];
  const [slow, fast] = [await run(events), await run(events, {}, 'dram')];
  expect(slow.threads[1].stallNs.wait).toBe(slow.threads[0].timeNs);
  expect(fast.stallNs.wait).toBeLessThan(slow.stallNs.wait);
});

test('a line that another core has written comes from that core, and a store takes it away', async () => {
  const events = [
    store(0),
    { kind: 'mfence' },
    ...handOver(0, 1),
    load(0, { thread: 1 }),
    store(0, { thread: 1 }),
    ...handOver(1, 0),
    load(0),
  ];
  const { threads, pm, caches } = await run(events);
  expect(pm.requestedBytes).toBe(64);
  expect(caches[0].misses).toBe(3);
  expect(threads.map(({ stallNs }) => stallNs.coherence > 20)).toEqual([true, true]);
});

test('a line changes its owner once at a time, but any number of cores can share it at once', async () => {
  const everyThread = (make) => times(50, () => times(8, make));
  const contended = await run(
    everyThread((thread) => ({ kind: 'rmw', addr: 0, thread, gap: 200 })),
    NS,
  );
  const apart = await run(
    everyThread((thread) => ({ kind: 'rmw', addr: 4096 * thread, thread, gap: 200 })),
    NS,
  );
  const { coherenceNs } = (await loadMachine('optane-100')).cpu;
  expect(contended.timeNs / (50 * 8 * coherenceNs)).toBeCloseTo(1, 1);
  expect(apart.timeNs).toBeLessThan(0.6 * contended.timeNs);

  const readers = times(8, (index) => [acquire(1 + index), load(0, { thread: 1 + index })]);
  const { threads } = await run([load(0), release(0), ...readers]);
  expect(Math.max(...threads.map(({ stallNs }) => stallNs.coherence ?? 0))).toBeLessThan(3 * coherenceNs);
});

test("a flush finds a dirty line in another core's cache", async () => {
  expect((await run([store(0), ...handOver(0, 1), clwb(0, { thread: 1 })])).pm.receivedBytes).toBe(64);
});

test('threads beyond the cores share caches', async () => {
  expect((await run([load(0), ...handOver(0, 1), load(0, { thread: 1 })], { 'cpu.cores': 1 })).caches[0].hits).toBe(1);
});

test('time lost beyond the window is no part of an operation', async () => {
  const events = operation('x', [work(0, 10), ...times(100, () => work(1, 10)), work(0, 10)]);
  const { operations, threads } = await run(events, NS, 'optane-100', { window: 8 });
  expect(operations[0].meanNs).toBe(20);
  expect(threads[0].stallNs.lookahead).toBeGreaterThan(800);
});

test("a thread's timeline covers its time without gaps, in a bounded number of spans", async () => {
  const { detail, timeNs } = await run(times(3000, (index) => persist(64 * index)));
  const { spans } = detail.timelines[0];
  expect(spans.map(({ startNs }) => startNs)).toEqual([0, ...spans.slice(0, -1).map(({ endNs }) => endNs)]);
  expect(spans.at(-1).endNs).toBe(timeNs);
  expect(spans.length).toSatisfy((count) => count >= 32 && count <= 65);
});

test('threads past those that are timed apart lose no work', async () => {
  const computeOf = async (threads) => (await run(times(threads, (thread) => work(thread, 100)))).stallNs.compute;
  expect(await computeOf(LIMITS.timedThreads + 500)).toBeCloseTo((LIMITS.timedThreads + 500) * (await computeOf(1)));
});

test('too many nested operations are refused', async () => {
  await expect(run(times(LIMITS.nesting + 1, () => ({ kind: 'begin', label: 'x' })))).rejects.toThrow('nested');
});
