import { describe, expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { traceWorkload } from '../../src/workloads/kit/index.js';
import { threadEvents, workloadOf } from './helpers.js';

const repeating = (times, body, parts) =>
  workloadOf({
    chains: true,
    *run(t, base) {
      for (let turn = 0; turn < times; turn++) body(t, base, turn);
      yield;
    },
    ...parts,
  });

describe('chains and branches', async () => {
  const machine = await loadMachine('optane-100');
  const { ghz, width, ipc, mispredictCycles } = machine.cpu;
  const cyclesEach = async (body, parts, times = 4000) =>
    ((await replay(traceWorkload(repeating(times, body, parts)), machine)).timeNs * ghz) / times;

  test('independent instructions run at the width, or at ipc in a workload without marks', async () => {
    expect(await cyclesEach((t) => t.compute(40))).toBeCloseTo(40 / width, 1);
    expect(await cyclesEach((t) => t.compute(40), { chains: false })).toBeCloseTo(40 / ipc, 1);
  });

  test.each([1, 10, 1000])(
    'chains of %i instructions follow one another, and other work hides under them',
    async (n) => {
      const cycles = await cyclesEach((t) => {
        t.chain(n, 3 * n);
        t.compute(Math.min(n, 10));
        t.strand();
      });
      expect(cycles / (3 * n)).toBeCloseTo(1, 1);
    },
  );

  test('a load with a dep waits for the chain', async () => {
    const chase = (cycles) => (t, base) => {
      t.chain(1, cycles, 1);
      t.follow(base);
    };
    expect((await cyclesEach(chase(25))) - (await cyclesEach(chase(5)))).toBeCloseTo(20, 0);
  });

  test('a branch goes wrong as often as its chance says, and costs a restart', async () => {
    const events = await threadEvents(repeating(100, (t) => t.branch(0.25, 0)));
    expect(events.filter(({ kind }) => kind === 'mispredict')).toHaveLength(25);
    expect(await cyclesEach((t) => t.branch(1, 0))).toBeCloseTo(mispredictCycles, 0);
  });

  test('a mispredicted branch on a miss keeps the next miss from overlapping it', async () => {
    const probing = (chance) => (t, base, turn) => {
      t.load(base + ((turn * 37) % 256) * 256);
      t.branch(chance);
    };
    const parts = { setup: ({ pm }) => pm('data', 2 ** 16).base };
    expect(await cyclesEach(probing(1), parts, 256)).toBeGreaterThan(5 * (await cyclesEach(probing(0), parts, 256)));
  });

  test.each([
    [(t) => t.branch(), { chains: false }, /branch\(\) needs `chains: true`/],
    [(t) => t.chain(1), { chains: false }, /chain\(\) needs `chains: true`/],
    [(t) => t.branch(50), {}, /from 0 to 1, not 50/],
    [(t) => t.chain(1, -1), {}, /cannot take -1 cycles/],
    [(t) => t.chain(1, 1, 256), {}, /cannot be 256/],
    [(t, base) => t.volatile(base, 8192), {}, /past the end of the region "data"/],
  ])('%s is refused', async (body, parts, message) => {
    await expect(threadEvents(repeating(1, body, parts))).rejects.toThrow(message);
  });
});

describe('declarations', async () => {
  const machine = await loadMachine('optane-100');
  const bytesAtRisk = async (body, parts) => {
    const { findings } = await check(traceWorkload(repeating(1, body, parts)), { machine });
    return findings.filter(({ rule }) => rule === 'not-flushed').reduce((sum, { bytes }) => sum + bytes, 0);
  };
  const storeTwo = (t, base) => t.fill(base, 16, 1);

  test('a volatile word is excused, and its neighbour is not', async () => {
    expect(await bytesAtRisk(storeTwo)).toBe(16);
    expect(await bytesAtRisk((t, base) => [t.volatile(base), storeTwo(t, base)])).toBe(8);
    expect(await bytesAtRisk((t, base) => [t.volatile(base), t.persistent(base), storeTwo(t, base)])).toBe(16);
  });

  test('one from setup holds for the run', async () => {
    const setup = ({ t, pm }) => {
      const { base } = pm('data', 4096);
      t.volatile(base);
      return base;
    };
    expect(await bytesAtRisk(storeTwo, { setup })).toBe(8);
  });

  test('discard excuses only earlier stores', async () => {
    expect(await bytesAtRisk((t, base) => [storeTwo(t, base), t.discard(base, 16)])).toBe(0);
    expect(await bytesAtRisk((t, base) => [t.discard(base, 16), storeTwo(t, base)])).toBe(16);
  });
});
