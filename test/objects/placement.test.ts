import { describe, expect, test } from 'vitest';
import { loadMachine, loadMachines } from '../../src/machine/load.js';
import { placeAsSetting } from '../../src/machine/placement.js';
import { machineHash } from '../../src/results/store/records.js';
import { Flag } from '../../src/trace/kinds.js';
import { load, ntLine, run, store, timeOf, times } from '../replay/helpers.js';
import { ARRAY, ARRAY_SITE, hotAndCold, INDEX, INDEX_SITE } from './events.js';

const placed = (sites) => ({ 'placement.sites': sites });
const inRegion = (label, { addr, size }) => ({ kind: 'region', label, addr, size });

describe('by site', () => {
  test.each(['app.c:10', 'make_index', 'make_i*', INDEX_SITE, 'app.c:40'])(
    '%s gives the time of a trace that has the index in DRAM',
    async (site) => {
      const { timeNs, placement, warnings } = await run(hotAndCold(), placed({ [site]: 'dram' }));
      expect(timeNs).toBe(await timeOf([inRegion('pm', ARRAY), ...hotAndCold()]));
      expect(placement).toEqual({ dramBytes: INDEX.size, dramShare: 2000 / 2200 });
      expect(warnings).toEqual([]);
    },
  );

  test('an object in DRAM moves to PM, whether a region or a flag put it there', async () => {
    const wanted = await timeOf(hotAndCold());
    const isIndex = ({ addr }) => addr < ARRAY.addr;
    const flagged = hotAndCold().map((event) => (isIndex(event) ? { ...event, flags: Flag.Dram } : event));
    for (const events of [
      flagged,
      [inRegion('pm', ARRAY), ...hotAndCold()],
      [inRegion('pm', ARRAY), inRegion('dram', INDEX), ...hotAndCold()],
    ]) {
      expect(await timeOf(events)).toBeLessThan(0.7 * wanted);
      expect(await timeOf(events, placed({ make_index: 'pm' }))).toBe(wanted);
      expect(await timeOf(events, placed({ make_array: 'pm' }))).toBe(await timeOf(events));
    }
  });

  test('two objects of one page in different memories do not take turns in the TLB', async () => {
    const events = [
      { kind: 'alloc', addr: 0, size: 1 << 19, site: 'low.c:1' },
      { kind: 'alloc', addr: 1 << 19, size: 1 << 19, site: 'high.c:1' },
      ...times(200, (step) => load((step % 2) * (1 << 19) + 1024 * step, { dep: 1 })),
    ];
    const withWalk = (missNs) => timeOf(events, { ...placed({ 'low.c:1': 'dram' }), 'cpu.tlb.missNs': missNs });
    expect((await withWalk(1000)) - (await withWalk(0))).toBeLessThan(3000);
  });

  test('the last rule that matches counts', async () => {
    const bytesOf = async (sites) => (await run(hotAndCold(), placed(sites))).placement.dramBytes;
    expect(await bytesOf({ main: 'dram', make_array: 'pm' })).toBe(INDEX.size);
    expect(await bytesOf({ make_array: 'pm', '*': 'dram' })).toBe(INDEX.size + ARRAY.size);
  });

  test('a mapping takes the objects in it along, and their bytes count once', async () => {
    const pool = { kind: 'region', label: 'pm:pool', addr: INDEX.addr, size: 2 ** 32, site: 'open_pool (app.c:5)' };
    const events = [
      pool,
      ...hotAndCold().map((event) => (event.kind === 'alloc' ? { ...event, kind: 'poolalloc' } : event)),
    ];
    const { placement, media } = await run(events, placed({ open_pool: 'dram', make_index: 'dram' }));
    expect([placement, media.readBytes]).toEqual([{ dramBytes: 2 ** 32, dramShare: 1 }, 0]);
  });

  test('moving what the program flushes comes with a warning', async () => {
    const warningsOf = async (site) => (await run(hotAndCold({ persists: true }), placed({ [site]: 'dram' }))).warnings;
    expect(await warningsOf('make_index')).toEqual([]);
    expect(await warningsOf('make_array')).toEqual([
      expect.stringMatching(/changes durability.*make_array \(app.c:20\)/),
    ]);
  });

  test('a site that matches nothing is an error with the nearest names first', async () => {
    for (const site of ['make_aray', 'app.c:21']) {
      await expect(run(hotAndCold(), placed({ [site]: 'dram' }))).rejects.toThrow(
        `allocated at "${site}"; the nearest names are "${ARRAY_SITE}", "${INDEX_SITE}"`,
      );
    }
    await expect(run(hotAndCold(), placed({ find: 'dram' }))).rejects.toThrow(
      'nothing in events is allocated at "find"',
    );
    await expect(run([store(0)], placed({ main: 'dram' }))).rejects.toThrow(
      /has no allocations; record with --pm-heap/,
    );
  });

  test('--place is a setting, so it has several values and tells machines apart', async () => {
    const machines = await loadMachines([], ['a.c:1=DRAM,pm', 'T::operator= (b.c:2)=dram'].map(placeAsSetting));
    expect(machines.map(({ placement }) => placement.sites)).toEqual(
      ['dram', 'pm'].map((memory) => ({ 'a.c:1': memory, 'T::operator= (b.c:2)': 'dram' })),
    );
    const { placement: _, ...ofEarlierRelease } = await loadMachine();
    expect(new Set([...machines, await loadMachine(), ofEarlierRelease].map(machineHash)).size).toBe(3);
    for (const bad of ['main', 'main=cxl', '=dram']) expect(() => placeAsSetting(bad)).toThrow('SITE=dram or SITE=pm');
  });
});

describe('by policy', () => {
  const page = (number) => 0x10_0000 + 4096 * number;
  const touch = (pages) => pages.map((number) => load(page(number)));
  const firstTouch = (pages) => ({ 'placement.policy': 'first-touch', 'placement.dramCapacity': 4096 * pages });
  const interleave = (dramWeight, pmWeight) => ({ placement: { policy: 'interleave', dramWeight, pmWeight } });

  test('first touch gives DRAM to the first pages, for good', async () => {
    const events = touch([7, 3, 9, 9, 9, 7]);
    expect((await run(events, firstTouch(2))).placement).toEqual({ dramBytes: 8192, dramShare: 3 / 6 });
    expect(await timeOf(events, firstTouch(0))).toBe(await timeOf(events));
    expect(await timeOf(events, firstTouch(3))).toBe(await timeOf([inRegion('dram', { addr: 0, size: 1 }), ...events]));
  });

  test('a freed page makes room, and a placed object takes it', async () => {
    const range = { addr: page(0), size: 4096, site: 'early.c:1' };
    const events = [{ kind: 'alloc', ...range }, ...touch([0, 1]), { kind: 'free', ...range }, ...touch([1, 2])];
    for (const sites of [{}, { 'early.c:1': 'dram' }]) {
      expect((await run(events, { ...firstTouch(1), ...placed(sites) })).placement).toEqual({
        dramBytes: 4096,
        dramShare: 2 / 4,
      });
    }
    const { warnings } = await run(events, { ...firstTouch(0), ...placed({ 'early.c:1': 'dram' }) });
    expect(warnings).toEqual([expect.stringContaining('more than placement.dramCapacity')]);
  });

  test('interleaving shares pages out by weight, until DRAM is full', async () => {
    const events = touch(times(1000, (number) => number));
    expect((await run(events, interleave(3, 1))).placement.dramShare).toBeCloseTo(0.75, 2);
    expect((await run(events, interleave(0, 1))).placement.dramShare).toBe(0);
    expect((await run(events, { ...interleave(3, 1), 'placement.dramCapacity': '400KiB' })).placement.dramShare).toBe(
      0.1,
    );
    await expect(loadMachine('cxl', interleave(0, 0))).rejects.toThrow('cannot both be 0');
  });

  test('interleaving leaves no module of PM idle', async () => {
    const pages = times(1200, (number) => touch([number]));
    const modules = new Set();
    const onRequest = (_thread, _isWrite, isPm, address) => isPm && modules.add((address / 4096n) % 6n);
    await run(pages, interleave(1, 1), 'optane-100', { observer: { onRequest } });
    expect(modules.size).toBe(6);
  });

  test('a policy that has nothing to do, or loses flushed data, says so', async () => {
    expect((await run([ntLine(0)], firstTouch(1))).warnings).toEqual([expect.stringContaining('changes durability')]);
    const { warnings } = await run([load(0)], { 'placement.dramCapacity': '1MiB' });
    expect(warnings).toEqual([expect.stringContaining('needs a placement.policy')]);
  });
});
