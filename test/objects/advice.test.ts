import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advise } from '../../src/analysis/advise/advise.js';
import { bestWithin } from '../../src/analysis/advise/placement/knapsack.js';
import { check } from '../../src/analysis/check/check.js';
import { adviceOutput } from '../../src/cli/advise-output.js';
import { loadMachine, loadMachines } from '../../src/machine/load.js';
import { placeAsSetting } from '../../src/machine/placement.js';
import { replay } from '../../src/replay/replay.js';
import { sum } from '../../src/support/statistics.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { persist, store } from '../replay/helpers.js';
import { ARRAY, ARRAY_SITE, hotAndCold, INDEX, INDEX_SITE } from './events.js';

const movesOf = ({ advice }) => advice.filter(({ change }) => change === 'move-to-dram');

test('the advice moves the small hot index and not the large cold array, as a replay confirms', async () => {
  const trace = traceFromEvents(hotAndCold());
  const result = await advise(trace, { machine: await loadMachine('cxl'), dramBudget: ARRAY.size });
  const { placement } = result;
  expect(movesOf(result)).toMatchObject([{ site: INDEX_SITE, durability: 'unchanged', caveat: null }]);
  expect(result.notes).toEqual([]);
  const [machine] = await loadMachines(['cxl'], placement.flags.map(placeAsSetting));
  expect(placement).toMatchObject({ dramBytes: INDEX.size, timeNs: (await replay(trace, machine)).timeNs });
  expect(placement.curve).toMatchObject([
    { dramBytes: 0, timeNs: result.timeNs, added: [], chosen: false },
    { dramBytes: INDEX.size, timeNs: result.timeNs - movesOf(result)[0].savedNs, added: [INDEX_SITE], chosen: true },
    { dramBytes: INDEX.size + ARRAY.size, added: [ARRAY_SITE], chosen: false },
  ]);
  expect(placement.curve[2].timeNs).toBeLessThan(placement.timeNs);
});

test('a budget that nothing fits moves nothing, and still has a curve', async () => {
  const result = await advise(traceFromEvents(hotAndCold()), { dramBudget: INDEX.size - 1 });
  expect(result.placement).toMatchObject({
    objects: [],
    curve: [{ chosen: true }, { chosen: false }, { chosen: false }],
  });
  expect(adviceOutput(result).summary.join()).toContain('No object that fits');
});

test('moving what the program flushes is said to change durability, and --place keeps it in PM', async () => {
  const trace = traceFromEvents(hotAndCold({ persists: true }));
  const result = await advise(trace, { dramBudget: 2 * ARRAY.size, limit: 2 });
  expect(movesOf(result).map(({ site, durability }) => [site, durability])).toEqual([
    [INDEX_SITE, 'unchanged'],
    [ARRAY_SITE, 'changed'],
  ]);
  expect(adviceOutput(result).summary.join()).toContain(`changes durability, since the program flushes ${ARRAY_SITE}`);
  const machine = await loadMachine('optane-100', { 'placement.sites.make_array': 'pm' });
  const kept = await advise(trace, { machine, dramBudget: 2 * ARRAY.size, limit: 1 });
  expect(kept.placement.curve.flatMap(({ added }) => added)).toEqual([INDEX_SITE]);
});

test('a trace without allocations says how to get them', async () => {
  await expect(advise(traceFromEvents(persist(0)), { dramBudget: 4096 })).rejects.toThrow(/no allocations.*--pm-heap/);
});

test('the choice within a budget is as good as the best of all subsets', () => {
  const item = fc.record({ bytes: fc.nat(100), savedNs: fc.integer({ min: 1, max: 1000 }) });
  const holds = (items, budget) => {
    const total = (set, field) => sum(set.map((one) => one[field]));
    const subsets = Array.from({ length: 2 ** items.length }, (_, mask) => items.filter((_, at) => (mask >> at) & 1));
    const best = Math.max(
      ...subsets.filter((set) => total(set, 'bytes') <= budget).map((set) => total(set, 'savedNs')),
    );
    const chosen = bestWithin(items, budget);
    expect(total(chosen, 'bytes')).toBeLessThanOrEqual(budget);
    expect(total(chosen, 'savedNs')).toBeGreaterThanOrEqual(0.995 * best);
  };
  fc.assert(fc.property(fc.array(item, { maxLength: 8 }), fc.nat(400), holds), { seed: 20 });
});

test('a finding names its object and the offset in it, on the heap, in a pool and in a mapping', async () => {
  const { findings } = await check(
    traceFromEvents([
      { kind: 'region', addr: 0x10000, size: 0x10000, label: 'pm:app.pool', site: 'open_pool (app.c:1)' },
      { kind: 'region', addr: 0x40000, size: 0x10000, label: 'pm:[heap]', value: 0x40000 },
      { kind: 'poolalloc', addr: 0x12000, size: 100, site: 'new_leaf (app.c:2)' },
      { kind: 'alloc', addr: 0x41000, size: 200, site: 'new_node (app.c:3)' },
      ...persist(0x41000),
      ...[0x10008, 0x12010, 0x41080].map((address, at) => store(address, { site: `app.c:${10 + at}` })),
      { kind: 'unmap', addr: 0x10000, size: 0x10000 },
    ]),
  );
  expect(findings.map(({ rule, object, objectOffset, offset }) => [rule, object, objectOffset, offset])).toEqual([
    ['not-flushed', 'open_pool (app.c:1)', '0x8', '0x8'],
    ['not-flushed', 'new_leaf (app.c:2)', '0x10', '0x2010'],
    ['not-flushed', 'new_node (app.c:3)', '0x80', '0x80'],
  ]);
});

test('advise surveys the heap once, and prices its changes in one reading', async () => {
  const wasteful = hotAndCold({ persists: true }).flatMap((event) =>
    /clwb|sfence/.test(event.kind) ? [event, event] : event,
  );
  const trace = traceFromEvents(wasteful);
  const machine = await loadMachine('plain-lru');
  let readings = 0;
  const watched = { ...trace, batches: (needs) => ++readings && trace.batches(needs) };
  await check(watched, { machine });
  const ofCheck = readings;
  expect((await advise(watched, { machine })).priced).toBe(3);
  expect(readings - 2 * ofCheck).toBe(2);
});
