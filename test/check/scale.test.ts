import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { crash } from '../../src/analysis/crash/crash.js';
import { EventBatch } from '../../src/trace/batch.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { Kind } from '../../src/trace/kinds.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';
import { F, N, region, S, times } from './events.js';

/** Stores to `lines` different lines, then as many fences. Anything that rescans at a fence would never finish. */
function dirtyThenFences(lines) {
  return producedTrace('dirty', traceInfo('test'), '', function* () {
    const batch = new EventBatch();
    for (let event = 0; event < 2 * lines; event++) {
      if (event < lines) batch.value[2 * batch.pushAt(0, Kind.Store, 64 * event, 8)] = 1;
      else batch.pushAt(0, Kind.Sfence, 0, 0);
      if (!batch.full) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  });
}

test('a million dirty lines and a million fences are two findings', async () => {
  expect((await check(dirtyThenFences(1e6))).findings).toMatchObject([
    { rule: 'not-flushed', count: 1e6, bytes: 8e6, address: '0x0' },
    { rule: 'redundant-fence', count: 1e6 },
  ]);
});

/** A trace of `rounds` rounds, each of which `fill` appends. */
function repeated(rounds, fill) {
  return producedTrace('rounds', traceInfo('test'), '', function* () {
    const batch = new EventBatch();
    for (let round = 0; round < rounds; round++) {
      fill(batch, round);
      if (batch.length + 16 < batch.capacity) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  });
}

test('half a million allocations, downwards, of which every other is freed', async () => {
  const trace = repeated(5e5, (batch, round) => {
    const address = 2 ** 33 - 64 * round;
    batch.pushAt(0, Kind.Alloc, address, 48);
    batch.pushAt(0, Kind.Store, address, 8);
    if (round === 0) batch.pushAt(0, Kind.Clflush, address, 1);
    if (round % 2) batch.pushAt(0, Kind.Free, address, 48);
  });
  expect((await check(trace)).findings).toMatchObject([{ rule: 'not-flushed', count: 249_999 }]);
});

test('100,000 threads that each leave a transaction open', async () => {
  const trace = repeated(1e5, (batch, thread) => {
    for (const kind of [Kind.TxBegin, Kind.TxAdd, Kind.Store, Kind.Clflush]) batch.pushAt(thread, kind, 64 * thread, 8);
  });
  expect((await check(trace)).findings).toMatchObject([{ rule: 'tx-left-open', count: 1e5 }]);
});

test('20,000 files mapped at once are checked, and each has its place in a crash image', async () => {
  const files = 20_000;
  const addressOf = (file) => 2 ** 32 + 8192 * ((file * 7919) % files);
  const trace = traceFromEvents(
    Array.from({ length: files }, (_, file) => [
      region(addressOf(file), 4096, `pm:${file}`),
      { kind: 'image', addr: addressOf(file) + 64, size: 8, value: file },
      S(addressOf(file), 1),
      ...(file === 77 ? [] : [F(addressOf(file)), N]),
    ]).flat(),
  );
  expect(await check(trace)).toMatchObject({
    errors: 1,
    findings: [{ count: 1, pool: '77' }, { rule: 'partial-block' }],
  });
  const checker = ({ image }) => image.pools.length === files && image.word(addressOf(12_345) + 64) <= 12_345n;
  expect(await crash(trace, { checker, budget: 5 })).toMatchObject({ explored: 5, failed: 0 });
});

test('a sample of a line that is never flushed holds only values that it has had, in order', async () => {
  const events = times(2000, (index) => [S(0, index + 1), S(8, index + 1), ...(index === 999 ? [F(0), N] : [])]);
  const lags = new Set();
  const checker = ({ image, event }) => {
    lags.add(image.word(0) - image.word(8));
    return image.word(0) <= event + 1 && (event < 2002 || image.word(8) >= 1000);
  };
  expect(await crash(traceFromEvents(events), { checker, budget: 200 })).toMatchObject({ explored: 200, failed: 0 });
  expect(lags).toEqual(new Set([0n, 1n]));
});

test('with 2^20000 states, crash samples its budget', async () => {
  expect(await crash(dirtyThenFences(20_000), { budget: 50 })).toMatchObject({ complete: false, explored: 50 });
});
