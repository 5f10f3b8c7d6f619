import { describe, expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { load, ntLine, operation, persist, run, sfence, store, timeOf, times } from './helpers.js';

const { persistence } = await loadMachine('optane-100');
const appends = times(100, (index) => persist(64 * index));

describe('domains', () => {
  test('eADR saves time only if the program drops its flushes', async () => {
    const adr = await run(appends, {}, 'optane-200');
    expect(await timeOf(appends, { 'persistence.flushes': 'keep' }, 'optane-200-eadr')).toBe(adr.timeNs);
    const eadr = await run(appends, {}, 'optane-200-eadr');
    expect(eadr).toMatchObject({ dropped: { flushes: 100 }, media: { writeBytes: 0 } });
    expect(eadr.timeNs).toBeLessThan(adr.timeNs / 2);
  });

  test('under eADR a fence still waits for non-temporal stores', async () => {
    expect((await run([ntLine(0), sfence()], {}, 'optane-200-eadr')).stallNs.fence).toBeGreaterThan(50);
  });

  test('without ADR a pcommit waits for the media, so lines no longer combine; with ADR it is free', async () => {
    const committed = times(100, (index) => [...persist(64 * index), { kind: 'pcommit' }]);
    expect((await run(committed)).stallNs.sync).toBeUndefined();
    const none = await run(committed, { 'persistence.domain': 'none' });
    expect(none.writeAmplification).toBe(4);
    expect(none.stallNs.sync).toBeGreaterThan(100 * persistence.pcommitNs);
    const implied = await run(appends, { 'persistence.domain': 'none', 'persistence.pcommit': 'every-fence' });
    expect(implied.stallNs.sync / none.stallNs.sync).toBeCloseTo(1, 1);
  });
});

describe('system calls', () => {
  const msync = { kind: 'msync', addr: 0, size: 2 ** 36 };

  test('msync pays for dirty pages, not for the range, and more for large pages', async () => {
    const cost = async (pages, settings) =>
      (await run([...times(pages, (page) => store(page * 2 ** 21)), msync], settings)).stallNs.sync;
    expect(await cost(0)).toBe(persistence.msyncNs);
    expect(await cost(10)).toBeGreaterThan(10 * persistence.msyncPageNs);
    expect(await cost(1, { 'persistence.pageBytes': '2MiB' })).toBeGreaterThan(20 * (await cost(1)));
  });

  test('msync writes a page again only if it was stored to again', async () => {
    expect((await run([store(0), store(4096), msync, store(8), msync, msync])).pm.receivedBytes).toBe(3 * 64);
  });

  test('msync pays for a page again even if its line stayed dirty in the cache', async () => {
    const { stallNs } = await run([store(0), msync, store(8), msync, msync], {}, 'optane-200-eadr');
    expect(stallNs.sync).toBeCloseTo(3 * persistence.msyncNs + 2 * persistence.msyncPageNs);
  });

  test('a deep flush empties the DIMM', async () => {
    const { pm, stallNs } = await run([...persist(0), { kind: 'deepflush' }]);
    expect(pm).toMatchObject({ drainedBytes: 64, bufferedBytes: 0 });
    expect(stallNs.sync).toBeGreaterThan(persistence.deepFlushNs);
  });
});

describe('caching modes', () => {
  const update = [...times(8, (word) => store(8 * word)), load(0), load(0), { kind: 'clwb', addr: 0 }, sfence()];

  test.for([
    ['write-back', { reads: 1, writes: 1, flushes: 0, fences: 0 }],
    ['write-through', { reads: 1, writes: 8, flushes: 1, fences: 0 }],
    ['write-combining', { reads: 2, writes: 1, flushes: 1, fences: 0 }],
    ['uncacheable', { reads: 2, writes: 8, flushes: 1, fences: 1 }],
  ])('%s memory sends and drops what it should', async ([mode, { reads, writes, flushes, fences }]) => {
    expect(await run(update, { 'caching.mode': mode })).toMatchObject({
      pm: { requestedBytes: 64 * reads, receivedBytes: 64 * writes },
      dropped: { flushes, fences },
    });
  });

  test('independent loads overlap only where they are cached', async () => {
    const scattered = times(100, (index) => load(4160 * index));
    const [cached, combining, uncacheable] = await Promise.all(
      ['write-back', 'write-combining', 'uncacheable'].map((mode) => timeOf(scattered, { 'caching.mode': mode })),
    );
    expect(combining).toBe(uncacheable);
    expect(combining).toBeGreaterThan(5 * cached);
  });

  test('a region has its own mode, by its name or its file name', async () => {
    const events = [{ kind: 'region', addr: 0, size: 4096, label: 'pm:/mnt/a.pool' }, ...update];
    expect((await run(events, { 'caching.regions.a.pool': 'uncacheable' })).dropped.fences).toBe(1);
    const misspelt = await run(events, { 'caching.regions.b.pool': 'uncacheable' });
    expect(misspelt).toMatchObject({ dropped: { fences: 0 }, warnings: [expect.stringContaining('"b.pool"')] });
  });

  test('the adaptive policy makes rarely written pages uncacheable, and changes its mind in a later phase', async () => {
    const phase = (hot) => [...times(3, (page) => times(page === hot ? 20 : 1, () => store(4096 * page))), sfence()];
    const pause = { kind: 'compute', gap: 600_000 };
    const probe = (label) => operation(label, [store(0)]);
    const events = [...phase(0), pause, ...probe('hot'), pause, ...phase(1), pause, ...probe('cold')];
    const { operations, adaptive } = await run(events, {
      'caching.mode': 'adaptive',
      'caching.sampleNs': '50us',
      'caching.restNs': '50us',
    });
    expect(operations.map(({ stallNs }) => 'write-queue' in stallNs)).toEqual([false, true]);
    expect(adaptive).toEqual({ pages: 3, uncacheablePages: 2 });
  });
});

describe('the on-chip log', () => {
  const logged = [{ kind: 'region', addr: 0, size: 8192, label: 'log' }, ...appends];

  test('takes its own latency, and no cache, media or sync', async () => {
    const result = await run(logged, { 'log.size': '8KiB', 'log.writeNs': 20 });
    expect(result).toMatchObject({
      caches: [{ misses: 0 }, {}, {}],
      media: { writeBytes: 0 },
      dropped: { flushes: 100, fences: 100 },
    });
    expect(result.timeNs).toBeCloseTo(2000, -1);
  });

  test('is ordinary PM on a machine without one, and an error where it does not fit', async () => {
    expect((await run(logged)).warnings).toEqual([expect.stringContaining('no on-chip log')]);
    await expect(run(logged, { 'log.size': '4KiB' })).rejects.toThrow('does not fit');
  });
});

describe('persistency models', () => {
  const under = (model, events) => run(events, { 'persistence.model': model }, 'dram');
  const timeUnder = async (model, events) => (await under(model, events)).timeNs;
  const epochs = (lineOf, end = []) =>
    times(200, (epoch) => [...times(4, (index) => store(64 * lineOf(epoch, index), { gap: 150 })), sfence(), ...end]);
  const distinct = (epoch, index) => (4 * epoch + index) % 128;

  test('strict is slowest, and buffering and epochs each help', async () => {
    const [strict, bufferedStrict, epoch, bufferedEpoch] = await Promise.all(
      ['strict', 'buffered-strict', 'epoch', 'buffered-epoch'].map((model) => timeUnder(model, epochs(distinct))),
    );
    expect(bufferedStrict).toBeLessThan(strict);
    expect(epoch).toBeLessThan(strict);
    expect(bufferedEpoch).toBeLessThan(Math.min(epoch, bufferedStrict));
  });

  test('the hardware persists every store without a flush; an epoch does so once per line', async () => {
    const events = [store(0), store(8), store(64), sfence()];
    expect((await under('strict', events)).pm.receivedBytes).toBe(192);
    expect((await under('epoch', events)).pm.receivedBytes).toBe(128);
  });

  test('speculation runs past a store to a line that is still being persisted', async () => {
    const rewrites = epochs((_, index) => index);
    expect(await timeUnder('speculative', rewrites)).toBeLessThan(0.9 * (await timeUnder('buffered-epoch', rewrites)));
  });

  test('strands persist side by side', async () => {
    const strands = times(400, (index) => [store(64 * (index % 128)), sfence(), { kind: 'strand' }]);
    expect(await timeUnder('strand', strands)).toBeLessThan((await timeUnder('buffered-epoch', strands)) / 2);
  });

  test("a store to another thread's unpersisted line waits for it", async () => {
    const handOver = (address) => [
      store(0),
      { kind: 'release', addr: 1 },
      { kind: 'acquire', addr: 1, thread: 1 },
      ...operation('x', [store(address, { thread: 1 })], { thread: 1 }),
    ];
    const [apart, shared] = [await under('buffered-epoch', handOver(4096)), await under('buffered-epoch', handOver(0))];
    expect([apart.persistConflicts, shared.persistConflicts]).toEqual([0, 1]);
    expect(shared.operations[0].stallNs['persist-order']).toBeGreaterThan(50);
  });
});
