import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { allEvents, shared } from '../support/harness.js';
import { totals } from './helpers.js';

const folder = shared('traces');

// The counts are those of an independent tokenizer. A modify is a load and a store.
test.each([
  ['pin-manual/stock-x64.out', { load: 4810, store: 4323 }],
  ['pin-manual/tid-suffix-small.out', { load: 62, store: 1 }],
  ['pin-simple/novalues-x64.out', { load: 4287, store: 2378 }],
  ['pin-simple/values-rtn.out', { load: 4786, store: 260 }],
  ['lackey/with-banner.txt', { load: 3415 + 10, store: 244 + 10 }],
  ['lackey/csapp-trans.trace', { load: 156 + 20, store: 42 + 20 }],
  ['din/cc1.din', { load: 1571, store: 829 }],
  ['xdin/simple.32.txt', { load: 13 }],
  ['ramulator-mem/dram.trace', { load: 3, store: 2 }],
  ['ramulator-cpu/403.gcc.trace', { load: 11302 + 397, store: 397 }],
  ['ramulator-cpu/ramulator2-example_inst.trace', { load: 6 + 2, store: 2 }],
  ['ramulator2-ldst/example_loadstore.trace', { load: 147, store: 53 }],
  ['dramsim3/example.trace', { load: 5094, store: 6246 }],
  ['nvmain/Thrash.trace', { load: 11 }],
  ['nvmain/rtsim-jacobi-1d.nvt', { load: 7119, store: 2373 }],
  ['nvmain/v0-test_reram.nvt', { load: 2, store: 1 }],
  ['vans/read.trace', { load: 16 }],
  ['vans/write.trace', { store: 16 }],
  ['vans/ptr_chasing_read.trace', { load: 16 }],
  ['pmemcheck/list-good.log', { sfence: 89, flush: 8, region: 1, store: 50 }],
  ['pmemcheck/list-good-banner.log', { sfence: 96, flush: 8, region: 1, store: 50 }],
  ['pmemcheck/obj-tx-stacks-markers.log', { sfence: 159, flush: 79, region: 4, store: 542, begin: 93, end: 93 }],
  ['whisper/nvml-ctree-1thread.txt', { region: 1, flush: 530, sfence: 214, store: 543, begin: 12, end: 12 }],
])('%s', async (file, expected) =>
  expect(totals(await allEvents(await openTrace(join(folder, file))))).toEqual(expected),
);

test('every pmemcheck probe is whole, with its one operation', async () => {
  const probes = readdirSync(join(folder, 'pmemcheck')).filter((name) => name.startsWith('probe-'));
  expect(probes.length).toBeGreaterThan(0);
  for (const name of probes) {
    const trace = await openTrace(join(folder, 'pmemcheck', name));
    expect([name, totals(await allEvents(trace)).begin, trace.info.cut]).toEqual([name, 1, undefined]);
  }
});

test("Pin's header over other columns is refused, until they are described", async () => {
  const file = join(folder, 'pin-other/header-but-other-columns.out');
  await expect(openTrace(file)).rejects.toThrow(/line 4.*--columns/);
  expect(totals(await allEvents(await openTrace(file, { columns: 'addr,size,ip,all=load' })))).toEqual({ load: 152 });
});
