import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { Random } from '../../src/support/random.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { Flag } from '../../src/trace/kinds.js';
import { scratch } from '../support/harness.js';
import { load, ntLine, run, times } from './helpers.js';

// properties.test.ts tries short traces of every kind. These are long enough for what works in batches.

const file = scratch();
const SMALL = {
  'caches.l1': { size: 2048, ways: 4 },
  'caches.l2': { size: 8192, ways: 16 },
  'caches.l3': { size: 45_056, ways: 11 },
};
const RARE = ['clwb', 'sfence', 'ntstore', 'dramload', 'dramstore', 'mispredict'];

/** Runs of loads and stores, near and far, with now and then an event that ends a shortcut. */
function longTrace(threads) {
  const random = new Random(threads);
  const rarely = (value, usual) => (random.below(300) === 0 ? value : usual);
  const events = times(4000, () => {
    const thread = random.below(threads);
    const start = 8 * random.below(random.below(2) ? 512 : 32_768);
    return times(1 + random.below(12), (word) => ({
      kind: rarely(RARE[random.below(RARE.length)], random.below(3) ? 'load' : 'store'),
      thread,
      addr: start + 8 * word,
      size: rarely(64, 8),
      gap: rarely(300, random.below(4)),
      chain: rarely(300, random.below(3)),
      wait: rarely(300, random.below(8)),
      dep: random.below(2),
      flags: rarely(Flag.Dram, 0),
      site: `a.c:${random.below(5)}`,
    }));
  });
  return traceFromEvents([{ kind: 'region', addr: 1032, size: 200_000, label: 'pm' }, ...events], {
    threads,
    chains: true,
  });
}

test.for([
  [1, 'plain-lru', {}],
  [1, 'plain-lru', { 'caches.l2.replacement': 'pseudo-lru', 'caches.l3.ways': 22 }],
  [1, 'plain-lru', { 'caches.l3.inclusion': 'victim' }],
  [1, 'plain-lru', { 'caches.l2.replacement': 'random', 'caches.l3.replacement': 'random' }],
  [1, 'optane-100', {}],
  [5, 'optane-100', { 'cpu.cores': 3 }],
  [5, 'cxl', { 'sockets.count': 2, 'cpu.cores': 2 }],
])('a long trace of %i threads has the same result without shortcuts, on %s with %j', async ([threads, name, set]) => {
  const [trace, machine] = [longTrace(threads), await loadMachine(name, { ...SMALL, ...set })];
  const tuned = await replay(trace, machine, { window: 5000 });
  expect(tuned.caches[2].evictionWritebacks).toBeGreaterThan(1000);
  expect(tuned).toEqual(await replay(trace, machine, { window: 5000, plain: true }));
});

test('the largest cache fits the engine, even if it is direct-mapped', async () => {
  const settings = {
    lineBytes: 32,
    'caches.l3': { size: '1GiB', ways: 1 },
    'pm.blockBytes': 32,
    'dram.blockBytes': 32,
  };
  const { caches } = await run([load(0), load(2 ** 30 - 32)], settings, 'plain-lru');
  expect(caches[2].misses).toBe(2);
});

test('a stored trace whose columns are constant for a while replays as its events do', async () => {
  const events = times(140_000, (row) => ({
    kind: row < 70_000 ? 'load' : 'store',
    addr: 64 * (row % 1000),
    gap: row < 65_536 ? 1 : 2,
    dep: Number(row === 30_000),
  }));
  const [trace, machine] = [traceFromEvents(events, { threads: 1 }), await loadMachine('optane-100')];
  await writeTrace(trace, file('constant.arrow'));
  const stored = await replay(await openTrace(file('constant.arrow')), machine);
  expect({ ...stored, trace: trace.name }).toEqual(await replay(trace, machine));
});

test.for([7, 255, 256, 300])('wear equals a plain count of the writes, with levelling every %i', async (every) => {
  const random = new Random(every);
  const blocks = times(20_000, () => (random.below(2) ? 5 * random.below(30) : random.below(40_000)));
  const events = blocks.map((block) => ntLine(64 * block));
  const { wear, pm, hottestBlocks, detail } = await run(events, { 'pm.wear.levelEvery': every }, 'nvdimm');
  const writes = new Map();
  for (const block of blocks) writes.set(block, (writes.get(block) ?? 0) + 1);
  const hottest = [...writes].sort(([block, count], [other, otherCount]) => otherCount - count || block - other);
  expect(wear.blocksWritten).toBe(writes.size);
  expect(hottestBlocks.map(({ address, writes }) => [address / 64, writes])).toEqual(hottest.slice(0, 20));
  expect(pm.levellingStalls).toBe(hottest.reduce((sum, [, count]) => sum + Math.floor(count / every), 0));
  // The narrowest bands of which 256 cover 40,000 blocks have 256 blocks each.
  const inBand = (band) => hottest.filter(([block]) => block >> 8 === band).map(([, count]) => count);
  expect(detail.wear.map(({ writes, mostWrites }) => [writes, mostWrites])).toEqual(
    times(157, (band) => [[inBand(band).reduce((sum, count) => sum + count), inBand(band)[0]]]),
  );
});
