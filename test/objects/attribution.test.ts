import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countAndReplay } from '../../src/analysis/count/with-replay.js';
import { count } from '../../src/analysis/count.js';
import { loadMachine } from '../../src/machine/load.js';
import { totalNs } from '../../src/replay/causes.js';
import { replay } from '../../src/replay/replay.js';
import { sum } from '../../src/support/statistics.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { clwb, load, persist, run, scattered, sfence, store, times } from '../replay/helpers.js';
import { ARRAY_SITE, hotAndCold, INDEX_SITE } from './events.js';

const BASE = 0x7f00_0000_0000;
const SPAN = 600;
const range = { offset: fc.nat(SPAN - 1), size: fc.integer({ min: 1, max: 150 }), line: fc.nat(3) };
const step = fc.oneof(fc.record({ kind: fc.constantFrom('alloc', 'poolalloc', 'free', 'poolfree'), ...range }), {
  weight: 3,
  arbitrary: fc.record({ kind: fc.constantFrom('load', 'store', 'ntstore'), ...range }),
});

/** Keeps the owner of every byte. */
function countByHand(steps) {
  const owners = new Array(SPAN + 150).fill('map.c:1');
  const objects = { 'map.c:1': { allocations: 1, bytes: 4096, peakBytes: 4096, totals: {} } };
  for (const { kind, offset, size, line } of steps) {
    if (kind.endsWith('free')) owners.fill('map.c:1', offset, offset + size);
    else if (kind.endsWith('alloc')) {
      const site = `app.c:${line + 1}`;
      owners.fill(site, offset, offset + size);
      objects[site] ??= { allocations: 0, bytes: 0, peakBytes: 0, totals: {} };
      objects[site].allocations++;
      objects[site].bytes += size;
      objects[site].peakBytes = Math.max(objects[site].peakBytes, owners.filter((owner) => owner === site).length);
    } else {
      const { totals } = objects[owners[offset]];
      totals[kind] = (totals[kind] ?? 0) + 1;
    }
  }
  for (const object of Object.values(objects)) object.totals = { load: 0, store: 0, ntstore: 0, ...object.totals };
  return objects;
}

test('each access counts for the object that has its first byte, however objects come, overlap and go', async () => {
  const holds = async (steps) => {
    const events = steps.map(({ kind, offset, size, line }) => {
      return { kind, addr: BASE + offset, size: /alloc|free/.test(kind) ? size : 8, site: `app.c:${line + 1}` };
    });
    const { objects } = await count(
      traceFromEvents([{ kind: 'region', addr: BASE, size: 4096, site: 'map.c:1' }, ...events]),
    );
    const expected = countByHand(steps);
    expect(objects).toHaveLength(Object.keys(expected).length);
    for (const object of objects) expect(object).toMatchObject(expected[object.site]);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 80, size: 'max' }), holds), { seed: 20, numRuns: 150 });
});

test('thousands of small objects are told apart', async () => {
  const at = (index) => BASE + ((index * 7919) % 5000) * 48;
  const site = (index) => `app.c:${1 + (index % 3)}`;
  const { objects } = await count(
    traceFromEvents([
      ...times(5000, (index) => ({ kind: 'alloc', addr: at(index), size: 32, site: site(index) })),
      ...times(5000, (index) => [...times(1 + (index % 3), () => load(at(index) + 31)), load(at(index) + 32)]),
    ]),
  );
  expect(objects.map(({ site, totals }) => [site, totals.load])).toEqual([
    ['app.c:3', 3 * 1666],
    ['app.c:2', 2 * 1667],
    ['app.c:1', 1667],
  ]);
});

test('a flush of a line that two objects share is for the one that was stored to, and so is its fence', async () => {
  const events = [
    { kind: 'alloc', addr: BASE, size: 32, site: 'first.c:1' },
    { kind: 'alloc', addr: BASE + 32, size: 32, site: 'second.c:1' },
    ...[store(BASE + 40), clwb(BASE), sfence()],
  ];
  const { counts, runs } = await countAndReplay(traceFromEvents(events), [await loadMachine()]);
  expect(counts.objects.map(({ site, totals }) => [site, totals.flushes, totals.fences])).toEqual([
    ['second.c:1', 1, 0],
    ['first.c:1', 0, 0],
  ]);
  expect(runs[0].objects[0]).toMatchObject({ site: 'second.c:1', stallNs: { fence: runs[0].stallNs.fence } });
});

test.each(['optane-100', 'cxl', 'plain-lru'])(
  "on %s, the objects' media bytes and stalls add up to the run's",
  async (name) => {
    const { objects, media, stallNs } = await run(hotAndCold({ persists: true }), {}, name);
    expect(objects.map(({ site }) => site).sort()).toEqual([ARRAY_SITE, INDEX_SITE]);
    expect(sum(objects.map((object) => object.media.readBytes))).toBe(media.readBytes);
    expect(objects.find(({ site }) => site === ARRAY_SITE).media.writeBytes).toBe(media.writeBytes);
    expect(sum(objects.map((object) => object.stallNs['pm-read']))).toBeCloseTo(stallNs['pm-read'], 3);
    expect(totalNs(objects[0].stallNs)).toBeGreaterThan(totalNs(objects[1].stallNs));
  },
);

test('an eviction is written for the object that was stored to, not for the one whose load pushed it out', async () => {
  const small = { 'caches.l2': 'none', 'caches.l3': 'none' };
  const { objects, media } = await run(
    [
      { kind: 'alloc', addr: 0, size: 1 << 30, site: 'written.c:1' },
      { kind: 'alloc', addr: 1 << 30, size: 1 << 30, site: 'read.c:1' },
      ...times(100, (index) => store(scattered(index))),
      ...times(100, (index) => load((1 << 30) + scattered(index))),
    ],
    small,
  );
  expect(media.writeBytes).toBe(100 * 256);
  expect(Object.fromEntries(objects.map(({ site, media }) => [site, media.writeBytes]))).toEqual({
    'written.c:1': 100 * 256,
    'read.c:1': 0,
  });
});

test('following objects changes no other result, also where the first one comes late', async () => {
  const early = times(1500, (index) => persist(64 * index, { site: `early.c:${index % 5}` }));
  const events = [...early, ...hotAndCold({ persists: true }), ...early.slice(0, 30)];
  const machine = await loadMachine('optane-100', { 'cpu.prefetch.strides': 4 });
  const { counts, runs } = await countAndReplay(traceFromEvents(events), [machine]);
  const { objects, ...rest } = runs[0];
  expect(objects).toHaveLength(2);
  expect(rest).toEqual(await replay(traceFromEvents(events), machine, { objects: false }));
  const unnamed = await count(
    traceFromEvents(events.map((event) => (event.kind === 'alloc' ? { ...event, kind: 'compute' } : event))),
  );
  expect({ ...counts, objects: [] }).toEqual(unnamed);
});
