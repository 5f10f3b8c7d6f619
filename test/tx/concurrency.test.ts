import { describe, expect, test } from 'vitest';
import { ALL, contentsAfter, custom, named, runToEnd, SMALL } from './helpers.js';

const KEYS = 40;

/** Whether a plain map gives these results for one key, in an order that keeps calls that did not overlap in theirs. */
function explainable(calls, value, final) {
  if (calls.length === 0) return value === final;
  const firstEnd = Math.min(...calls.map((call) => call.end));
  return calls.some(
    (call) =>
      call.start < firstEnd &&
      call.result === value &&
      explainable(
        calls.filter((other) => other !== call),
        call.stored ?? value,
        final,
      ),
  );
}

function recordingBenchmark(calls, deferred) {
  let time = 100;
  return ({ heap, table }) => {
    const map = table(KEYS / 2);
    for (let key = 1; key <= KEYS; key++) if (key % 3) heap.run(map.put(heap, key, key));
    return {
      *work(client) {
        for (let step = 0; step < 25; step++) {
          const call = { key: 1 + client.random.below(KEYS), start: ++time };
          call.stored = [undefined, 0, 0, time, time][client.random.below(5)];
          if (call.stored === undefined) call.result = yield* client.query('get', (tx) => map.get(tx, call.key));
          else if (call.stored) call.result = yield* client.update('put', (tx) => map.put(tx, call.key, call.stored));
          else call.result = yield* client.update('remove', (tx) => map.remove(tx, call.key));
          // Under group commit, others see a write some time after its call returns.
          call.end = deferred && call.stored !== undefined ? Infinity : ++time;
          calls.push(call);
        }
      },
      audit: map.audit.bind(map),
    };
  };
}

test('the oracle rejects a stale read and a lost update', () => {
  const put = { start: 1, end: 2, result: 5, stored: 6 };
  expect(explainable([put, { start: 0, end: 3, result: 5 }], 5, 6)).toBe(true);
  expect(explainable([put, { start: 3, end: 4, result: 5 }], 5, 6)).toBe(false);
  expect(explainable([put, { ...put, stored: 7 }], 5, 7)).toBe(false);
});

describe.each(named(ALL))('%s', (_, variant) => {
  test.each(['ctree', 'btree', 'rbtree', 'hashmap', 'bptree'])('%s agrees with a plain map', async (structure) => {
    let aborts = 0;
    for (let seed = 1; seed <= Number(process.env.TX_SEEDS ?? 6); seed++) {
      const calls = [];
      const params = { ...SMALL, ...variant, structure, seed, threads: 2 + (seed % 4), schedule: 'random' };
      const execution = await runToEnd(custom(recordingBenchmark(calls, variant.group > 1)), params);
      const final = new Map(contentsAfter(execution));
      for (let key = 1; key <= KEYS; key++) {
        const own = calls.filter((call) => call.key === key);
        expect(explainable(own, key % 3 ? key : 0, final.get(key) ?? 0), `seed ${seed}, key ${key}`).toBe(true);
      }
      expect(execution.counters.commits).toBe(25 * params.threads);
      aborts += execution.counters.aborts;
    }
    expect(aborts).toBeGreaterThan(0);
  });
});
