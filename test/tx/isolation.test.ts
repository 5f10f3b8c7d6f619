import { describe, expect, test } from 'vitest';
import { getField, setField } from '../../src/workloads/tx/transaction.js';
import { contentsAfter, custom, named, runToEnd, SERIALISABLE, SMALL, SNAPSHOT } from './helpers.js';

// The oracle sees only the values that transactions read and wrote. A history is serialisable when its dependency
// graph has no cycle, and snapshot-isolated when every cycle has two anti-dependencies in a row.

function hasCycle(edges) {
  const state = new Map();
  const visit = (node) => {
    if (state.has(node)) return state.get(node) === 'open';
    state.set(node, 'open');
    const found = [...edges.get(node)].some(visit);
    state.set(node, 'done');
    return found;
  };
  return [...edges.keys()].some(visit);
}

/** Each transaction has the values that it read, and some of them `overwrote` with the values in `wrote`. */
function classify(history) {
  const byValue = (field) => new Map(history.flatMap((tx) => tx[field].map((value) => [value, tx])));
  const [writer, overwriter] = [byValue('wrote'), byValue('overwrote')];
  if (overwriter.size < history.flatMap((tx) => tx.overwrote).length) return 'lost update';
  if (history.some((tx) => tx.read.some((value) => value > 100 && !writer.has(value)))) return 'dirty read';
  const follows = (tx) => history.filter((later) => later.after === tx || later.read.some((v) => writer.get(v) === tx));
  const outdates = (tx) => tx.read.map((value) => overwriter.get(value)).filter((other) => other && other !== tx);
  const graph = (edges) => new Map(history.map((tx) => [tx, edges(tx)]));
  if (!hasCycle(graph((tx) => [...follows(tx), ...outdates(tx)]))) return 'serialisable';
  return hasCycle(graph((tx) => follows(tx).flatMap((next) => [next, ...outdates(next)]))) ? 'broken' : 'snapshot';
}

function registers(history, keepsOrder) {
  let values = 100;
  return ({ heap }) => {
    const cells = [1, 2, 3, 4, 5].map((value) => heap.object(1, [value]));
    return {
      *work(client) {
        let after = null;
        for (let step = 0; step < 12; step++) {
          const chosen = client.random.shuffle([...cells]).slice(0, 3);
          const writes = client.random.below(3);
          const done = yield* client[writes ? 'update' : 'query']('mix', function* (tx) {
            const [read, wrote] = [[], Array.from({ length: writes }, () => ++values)];
            for (const cell of chosen) read.push(yield* getField(tx, cell, 0));
            for (const [index, value] of wrote.entries()) yield* setField(tx, chosen[index], 0, value);
            return { read, wrote, overwrote: read.slice(0, writes), after };
          });
          history.push(done);
          if (keepsOrder) after = done;
        }
      },
    };
  };
}

async function verdicts(variant) {
  const seen = new Set();
  for (let seed = 1; seed <= Number(process.env.TX_SEEDS ?? 25); seed++) {
    const history = [];
    const params = { ...SMALL, ...variant, seed, threads: 2 + (seed % 3), schedule: 'random' };
    await runToEnd(custom(registers(history, !variant.group)), params);
    seen.add(classify(history));
  }
  return [...seen].sort();
}

/** Two doctors are on call. Each goes off call after seeing that the other is still on. */
function onCall(open) {
  return ({ heap }) => {
    const doctors = [heap.object(1, [1]), heap.object(1, [1])];
    return {
      work: (client) =>
        client.update('leave', function* (tx) {
          if (tx.get(yield* tx[open](doctors[1 - client.index]), 0)) yield* setField(tx, doctors[client.index], 0, 0);
        }),
      audit: (peek) => peek(doctors[0], 0) + peek(doctors[1], 0),
    };
  };
}

async function fewestOnCall(variant, open) {
  const left = [];
  for (let seed = 1; seed <= 12; seed++) {
    const params = { ...SMALL, ...variant, seed, threads: 2, schedule: 'random' };
    left.push(contentsAfter(await runToEnd(custom(onCall(open)), params)));
  }
  return Math.min(...left);
}

test('the oracle tells the anomalies apart', () => {
  const tx = (read, overwrote = [], wrote = []) => ({ read, overwrote, wrote });
  expect(classify([tx([1], [1], [101]), tx([101, 2])])).toBe('serialisable');
  expect(classify([tx([1, 2], [1], [101]), tx([1, 2], [2], [102])])).toBe('snapshot');
  expect(classify([tx([1, 2], [1, 2], [101, 102]), tx([101, 2])])).toBe('broken');
  expect(classify([tx([1], [1], [101]), tx([1], [1], [102])])).toBe('lost update');
  expect(classify([tx([101])])).toBe('dirty read');
});

describe.each(named(SNAPSHOT))('%s', (_, variant) => {
  test('every history is snapshot-isolated, and some are not serialisable', async () => {
    expect((await verdicts(variant)).filter((verdict) => verdict !== 'serialisable')).toEqual(['snapshot']);
  });

  test('permits write skew, which a guard prevents', async () => {
    expect(await fewestOnCall(variant, 'read')).toBe(0);
    expect(await fewestOnCall(variant, 'guard')).toBe(1);
  });
});

test.each(named(SERIALISABLE))('%s is serialisable, and has no write skew', async (_, variant) => {
  expect(await verdicts(variant)).toEqual(['serialisable']);
  expect(await fewestOnCall(variant, 'read')).toBe(1);
});
