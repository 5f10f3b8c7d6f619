import { beforeAll, expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import type { Finding } from '../../src/analysis/check/result.js';
import { crash } from '../../src/analysis/crash/crash.js';
import type { Trace } from '../../src/trace/trace.js';
import { allEvents, scratch } from '../support/harness.js';
import { needsRecorder, recordExample } from './programs.js';

const file = scratch();
const isPresent = needsRecorder();
let trace: Trace;
let findings: Finding[];

beforeAll(async () => {
  if (!isPresent) return;
  ({ trace } = await recordExample(file('probes'), 'probes', { flags: ['-pthread'], op: 'probe_*', args: ['.'] }));
  ({ findings } = await check(trace));
});

// A is at offset 0 of the probe's pool, and B at 0x40.
test.each([
  ['ok', []],
  ['noflush', ['not-flushed 1 at 0x0']],
  ['nofence', ['not-fenced 1 at 0x0']],
  ['dblflush', ['redundant-flush 1 at 0x0']],
  ['reflush', ['redundant-flush 1 at 0x0']],
  ['overwrite', []],
  ['restore', []],
  ['dramflush', ['volatile-flush 1 at null']],
  ['avx', []],
  ['setclean', []],
  ['earlyflag', []],
  ['sameline', []],
  ['unaligned', ['not-flushed 1 at 0x40']],
  ['movnt', []],
  ['lockfence', []],
  ['xthread', ['not-fenced 1 at 0x0']],
  ['clflush', ['not-fenced 1 at 0x0']],
])('check on the recorded probe %s', (name, expected) => {
  expect(trace.labels.strings).toContain(`probe_${name}`);
  const own = findings.filter(({ site }) => site.startsWith(`probe_${name} (probes.c:`));
  expect(own.map(({ rule, count, offset }) => `${rule} ${count} at ${offset}`)).toEqual(expected);
});

test('no error is reported outside the probes', () => {
  expect(findings.filter(({ severity }) => severity === 'error')).toHaveLength(5);
});

test('a 32-byte store is one store', async () => {
  const events = await allEvents(trace);
  const { addr } = events.find(({ kind, label }) => kind === 'region' && label === 'pm:avx.pool');
  const stores = events.filter(
    (event) => event.kind === 'store' && event.addr === addr && event.site.startsWith('probe_avx'),
  );
  expect(stores.map(({ size }) => size)).toEqual([32]);
});

test.each([
  ['earlyflag', 64, 1],
  ['sameline', 8, 0],
])('crash on %s, whose data is at offset %i, finds the flag alone in %i states', async (name, data, failed) => {
  const checker = ({ image }) => {
    const [page] = image.pages(image.pools.find((pool) => pool.name === `${name}.pool`));
    return !(page?.bytes[0] === 1 && page.bytes[data] !== 7);
  };
  expect(await crash(trace, { operation: `probe_${name}`, checker })).toMatchObject({ complete: true, failed });
});
