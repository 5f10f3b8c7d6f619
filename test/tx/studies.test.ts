import { expect, test } from 'vitest';
import { throughputs } from '../../src/studies/common/throughput.js';
import { piscesClaims } from '../../src/studies/pisces/claims.js';
import { piscesServer } from '../../src/studies/pisces/machine.js';
import { CASES } from '../../src/studies/pisces/runs.js';
import { syncOverheadClaims } from '../../src/studies/sync-overhead/claims.js';
import { MIXES, SINGLE } from '../../src/studies/sync-overhead/runs.js';

// The studies themselves take too long for a test. These check their parts.

const each = (keys, value) => Object.fromEntries(keys.map((key) => [key, value]));
const verdicts = (claims) => Object.fromEntries(claims.map(({ id, verdict }) => [id, verdict]));

function xuResults(onChip, adaptive, both, sizes) {
  const offChip = { 'write-back': 1, 'write-combining': adaptive ** 0.975, uncacheable: adaptive ** 0.975, adaptive };
  const rates = { offChip, onChip: { 'write-back': onChip, adaptive: both } };
  return { emulated: each([...SINGLE, ...MIXES], rates), byLogSize: each(SINGLE, sizes) };
}

test("sync-overhead matches the paper's own figures, and misses their opposite", () => {
  const seen = (results) => [...new Set(Object.values(verdicts(syncOverheadClaims(results))))];
  expect(seen(xuResults(2.25, 4.1, 6.4, [1, 1.1, 1.2, 1.21]))).toEqual(['match']);
  expect(seen(xuResults(0.9, 0.5, 0.5, [1, 0.9, 0.8, 0.7]))).toEqual(['miss']);
});

test('pisces misses when the systems scale alike, flushes are free and readers suffer', () => {
  const point = (threads) => ({ threads, sustained: threads, foreground: threads, abortRate: 0, readOnlyNs: 100 });
  const curves = Object.entries(CASES).map(([name, { threads }]) => [
    name,
    each(['pisces', 'dudetm'], threads.map(point)),
  ]);
  const micro = ['hash40', 'bptree'];
  const claims = piscesClaims({
    curves: Object.fromEntries(curves),
    ideal: CASES.bptree.threads.map(point),
    unflushed: each(Object.keys(CASES), point(40)),
    mvcc: each(micro, point(40)),
    byWriteDelay: each(micro, [point(40), { ...point(40), readOnlyNs: 200 }]),
    grouped: point(40),
  });
  expect(claims.map(({ verdict }) => verdict)).toEqual(Array(18).fill('miss'));
});

test("a rate leaves out the warm-up, and counts DudeTM's backlog only when sustained", async () => {
  const machine = await piscesServer();
  const params = { size: 100, ops: 200, warmup: 200, spare: '1MiB' };
  const [thinking] = await throughputs({ ...params, system: 'volatile', think: 1e6 }, [machine]);
  expect(thinking.sustained / ((1e9 * machine.cpu.ghz * machine.cpu.ipc) / 1e6)).toBeCloseTo(1, 2);
  const [behind] = await throughputs({ ...params, system: 'dudetm', updates: 100 }, [machine]);
  expect(behind.foreground).toBeGreaterThan(2 * behind.sustained);
});
