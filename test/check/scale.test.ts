import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { crash } from '../../src/analysis/crash/crash.js';
import { EventBatch } from '../../src/trace/batch.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { Kind } from '../../src/trace/kinds.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';
import { F, N, S, times } from './events.js';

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
