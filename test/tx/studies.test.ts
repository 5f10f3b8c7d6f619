import { describe, expect, test } from 'vitest';
import { throughputs } from '../../src/studies/common/throughput.js';
import { CASES } from '../../src/studies/pisces/cases.js';
import { piscesClaims } from '../../src/studies/pisces/claims/index.js';
import { bufferedCurve, plainCurve, saturation } from '../../src/studies/pisces/curve.js';
import { piscesServer } from '../../src/studies/pisces/machine.js';
import { syncOverheadClaims } from '../../src/studies/sync-overhead/claims.js';
import { MIXES, SINGLE } from '../../src/studies/sync-overhead/runs.js';

// The studies themselves take too long for a test. These check their parts.

const each = (keys, value) => Object.fromEntries(keys.map((key) => [key, value]));
const withVerdict = (claims, wanted) => claims.filter(({ verdict }) => verdict === wanted).map(({ id }) => id);

function xuClaims(onChip, adaptive, both, sizes) {
  const offChip = { 'write-back': 1, 'write-combining': adaptive ** 0.98, uncacheable: adaptive ** 0.97, adaptive };
  const rates = { offChip, onChip: { 'write-back': onChip, adaptive: both } };
  return syncOverheadClaims({ emulated: each([...SINGLE, ...MIXES], rates), byLogSize: each(SINGLE, sizes) });
}

describe('sync-overhead', () => {
  test("matches the paper's own figures, and misses their opposite", () => {
    const faithful = xuClaims(2.25, 4.1, 6.4, [1, 1.1, 1.2, 1.21]);
    const opposite = xuClaims(0.9, 0.5, 0.5, [1, 0.9, 0.8, 0.7]);
    // All four structures have the same rates here, and the paper's do not prefer the same mode.
    const preferUncacheable = ['best-mode-ctree', 'best-mode-btree'];
    expect(withVerdict(faithful, 'miss')).toEqual(preferUncacheable);
    expect(withVerdict(opposite, 'match')).toEqual(preferUncacheable);
    expect(withVerdict([...faithful, ...opposite], 'trend')).toEqual([]);
  });

  test('holds each mix to its own figure', () => {
    const matched = withVerdict(xuClaims(2.25, 4.1, 4.5, [1, 1, 1, 1]), 'match');
    expect(matched.filter((id) => id.startsWith('overall'))).toEqual(['overall-btree-rbtree']);
  });
});

describe('pisces', () => {
  const run = (threads, more) => ({ threads, sustained: threads, foreground: threads, readOnlyNs: 100, ...more });

  test('matches nothing when the systems scale alike and badly, flushes are free and readers suffer', () => {
    const point = (threads) => run(threads, { sustained: 1 + threads / 1e3, abortRate: 0.02 });
    const curve = (threads) => plainCurve(threads.map(point)).map((each) => ({ ...each, ceiling: 0 }));
    const curves = Object.entries(CASES).map(([name, { threads }]) => [
      name,
      each(['pisces', 'dudetm'], curve(threads)),
    ]);
    const byWriteDelay = [point(40), { ...point(40), readOnlyNs: 200 }];
    const claims = piscesClaims({
      curves: Object.fromEntries(curves),
      ideal: curve(CASES.bptree.threads),
      unflushed: each(Object.keys(CASES), point(40)),
      micro: each(['hash40', 'bptree'], {
        mvcc: { ...point(40), readOnlyNs: 50 },
        grouped: point(40),
        blocked: point(40),
        byWriteDelay,
      }),
    });
    // The one claim that the systems are alike.
    expect(withVerdict(claims, 'match')).toEqual(['alike-bptree20']);
    expect(claims.filter(({ verdict, cause }) => verdict !== 'match' && !cause)).toEqual([]);
    expect(new Set(claims.map(({ id }) => id)).size).toBe(claims.length);
  });

  // Each client commits a million a second, the reproduce thread two million, and a transaction logs ten entries.
  const runs = [1, 8, 18].map((threads) => run(threads, { foreground: threads * 1e6, sustained: 2e6, logEntries: 10 }));

  test.each([
    ['fills-buffers', [1e6, 2e6, 2e6]],
    ['fits-buffers', [1e6, 8e6, 18e6]],
    // The buffers take 4 and 5 million transactions.
    [{ seconds: 10 }, [1e6, 2.4e6, 2.5e6]],
    // Of 5 million transactions, one and none have to be reproduced in time.
    [{ logEntries: 50e6 }, [1e6, 8e6, 18e6]],
    [{ logEntries: 100e6 }, [1e6, 2e6 / 0.6, 4e6]],
  ])("DudeTM's clients over a test of %o", (length, rates) => {
    expect(bufferedCurve(runs, length).map(({ rate }) => rate)).toEqual(rates.map((rate) => expect.closeTo(rate, 3)));
  });

  test('DudeTM stops scaling where its clients reach the ceiling', () => {
    const curve = bufferedCurve(runs, 'fills-buffers');
    expect(saturation(curve)).toBeCloseTo(2);
    expect(saturation(curve, 2000)).toBeCloseTo(6);
  });
});

test("a rate leaves out the warm-up, and counts DudeTM's backlog only when sustained", async () => {
  const machine = await piscesServer();
  const params = { size: 100, ops: 200, warmup: 200, spare: '1MiB' };
  const [thinking] = await throughputs({ ...params, system: 'volatile', think: 1e6 }, [machine]);
  expect(thinking.sustained / ((1e9 * machine.cpu.ghz * machine.cpu.width) / 1e6)).toBeCloseTo(1, 2);
  const [behind] = await throughputs({ ...params, system: 'dudetm', benchmark: 'ssca2', size: 1e4 }, [machine]);
  expect(behind.foreground).toBeGreaterThan(2 * behind.sustained);
  // The transaction's number, the vertex's degree, and the edge.
  expect(behind.logEntries).toBe(3);
});
