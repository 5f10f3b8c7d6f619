import { describe, expect, test } from 'vitest';
import { clwb, load, persist, run, store, times } from './helpers.js';

const oneSet = (ways, more = {}) => ({ caches: 'none', 'caches.l1': { size: 64 * ways, ways, latencyNs: 1, ...more } });
const twoLevels = (inclusion) => ({
  ...oneSet(2),
  'caches.l2': { size: 128, ways: 2, latencyNs: 9, shared: true, inclusion },
});
const lines = (...numbers) => numbers.map((line) => load(64 * line));
const cachesOf = async (events, settings, machine = 'plain-lru') => (await run(events, settings, machine)).caches;

describe('replacement', () => {
  test('LRU evicts the line unused for longest, and pseudo-LRU follows its tree', async () => {
    // After 0 1 2 3 0, LRU's victim is 1; the tree points away from 0's half, to 2.
    const missesAfter = async (line, replacement) =>
      (await cachesOf(lines(0, 1, 2, 3, 0, 4, line), oneSet(4, { replacement })))[0].misses;
    expect([await missesAfter(1, 'lru'), await missesAfter(2, 'lru')]).toEqual([6, 5]);
    expect([await missesAfter(1, 'pseudo-lru'), await missesAfter(2, 'pseudo-lru')]).toEqual([5, 6]);
  });

  test('random replacement keeps part of a cycle that LRU loses whole', async () => {
    const cycle = times(200, () => lines(0, 1, 2, 3, 4));
    expect((await cachesOf(cycle, oneSet(4)))[0].hits).toBe(0);
    expect((await cachesOf(cycle, oneSet(4, { replacement: 'random' })))[0].hits).toBeGreaterThan(400);
  });

  test('hashing spreads a stride that would fall into one set', async () => {
    const strided = times(10, () => times(32, (index) => load(index * 4096)));
    expect((await cachesOf(strided, {}))[0].hits).toBe(0);
    expect((await cachesOf(strided, { 'caches.l1.hashed': true }))[0].hits).toBe(9 * 32);
  });
});

describe('inclusion', () => {
  test('an inclusive level takes its victim out of the level above', async () => {
    const events = lines(0, 1, 0, 2, 0);
    expect((await cachesOf(events, twoLevels('non-inclusive')))[0].hits).toBe(2);
    expect((await cachesOf(events, twoLevels('inclusive')))[0].hits).toBe(1);
  });

  test('a victim cache adds its capacity to the level above', async () => {
    const cycle = times(5, () => lines(0, 1, 2, 3));
    expect((await cachesOf(cycle, twoLevels('non-inclusive')))[1].misses).toBe(20);
    expect((await cachesOf(cycle, twoLevels('victim')))[1].misses).toBe(4);
  });
});

describe('flushes', () => {
  test.for([
    ['clflush', 'optane-200', 2],
    ['clflushopt', 'optane-200', 2],
    ['clwb', 'optane-200', 1],
    ['flush', 'optane-200', 1],
    ['clwb', 'optane-100', 2],
  ])('after %s on %s, a store and a load miss %i times', async ([kind, machine, misses]) => {
    const [l1] = await cachesOf([store(0), { kind, addr: 0 }, load(0)], {}, machine);
    expect(l1).toMatchObject({ misses, flushWritebacks: 1, evictionWritebacks: 0, writebacks: 1 });
  });

  test('flush.as replays every flush as one instruction', async () => {
    const asClflush = times(20, (index) => [store(64 * index), { kind: 'clflush', addr: 64 * index }]);
    const asClwb = times(20, (index) => [store(64 * index), clwb(64 * index)]);
    expect(await run(asClwb, { 'flush.as': 'clflush' })).toMatchObject({ timeNs: (await run(asClflush)).timeNs });
    expect((await run(asClflush)).timeNs).toBeGreaterThan(2 * (await run(asClwb)).timeNs);
  });

  test('a clean line is not written, and a range covers each of its lines', async () => {
    expect((await run([load(0), clwb(0), ...persist(64), clwb(64)])).pm.receivedBytes).toBe(64);
    expect((await run([store(60, { size: 70 }), clwb(63, { size: 66 })])).pm.receivedBytes).toBe(192);
  });

  test('a flush of a terabyte or of the whole cache writes just what is dirty', async () => {
    for (const flush of [clwb(0, { size: 2 ** 40 }), clwb(0, { flags: 4 })]) {
      expect((await run([store(0), store(2 ** 39), load(4096), flush])).pm.receivedBytes).toBe(128);
    }
  });

  test('an invalidated line is never written', async () => {
    expect((await run([store(0), { kind: 'invalidate', addr: 0 }, clwb(0)])).pm.receivedBytes).toBe(0);
  });
});

test('128-byte lines hold twice as much, and send twice as much', async () => {
  const events = [store(0), store(64), clwb(0)];
  expect(await run(events)).toMatchObject({ caches: [{ misses: 2 }, {}, {}], pm: { receivedBytes: 64 } });
  expect(await run(events, { lineBytes: 128 })).toMatchObject({
    caches: [{ misses: 1 }, {}, {}],
    pm: { receivedBytes: 128 },
  });
});

test('addresses that differ only in their top bits are different lines', async () => {
  const addresses = [0n, 1n << 32n, 1n << 53n, 1n << 63n, (1n << 64n) - 256n];
  const { caches, hottestBlocks } = await run(addresses.flatMap((address) => persist(address)));
  expect(caches[0].misses).toBe(5);
  expect(hottestBlocks.map(({ address }) => BigInt(address))).toEqual(addresses);
});

test('requests that a cache has already filtered skip the caches', async () => {
  const { caches, pm } = await run([load(0), load(0), store(0)], {}, 'optane-100', { info: { level: 'memory' } });
  expect(caches[0]).toMatchObject({ hits: 0, misses: 0 });
  expect(pm).toMatchObject({ requestedBytes: 128, receivedBytes: 64 });
});
