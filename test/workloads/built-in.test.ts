import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { pattern, Random } from '../../src/workloads/kit/index.js';
import { Thread } from '../../src/workloads/kit/thread.js';
import { allEvents } from '../support/harness.js';
import { SOUND, traceOf } from './cases.js';
import { runWhole } from './helpers.js';

async function recoveredAtEnd(name, params) {
  const { run, end } = await runWhole(await traceOf(name, params));
  run.loadImage(run.image());
  run.recover();
  run.verify(end);
  return run;
}

test.each(SOUND)('%s %j leaves nothing unflushed in a longer run, and keeps it all', async (name, params) => {
  const longer = { ...params, ops: 30, seed: 9 };
  await recoveredAtEnd(name, longer);
  // A word of mwcas may be read before it is durable, since its descriptor is.
  const suppressions = [{ rule: 'persist-race', function: 'mwcas' }];
  const { findings } = await check(await traceOf(name, longer), { suppressions });
  const errors = findings.filter(({ severity }) => severity === 'error');
  expect(errors).toEqual([]);
});

test('any payload size survives every log and every update', async () => {
  const cases = fc.oneof(
    fc.tuple(fc.constant('log'), fc.constantFrom('classic', 'header', 'header-dancing', 'rawl', 'poplog')),
    fc.tuple(fc.constant('update'), fc.constantFrom('cow', 'log', 'fam')),
  );
  const property = fc.asyncProperty(
    cases,
    fc.integer({ min: 1, max: 700 }),
    fc.boolean(),
    async ([name, algorithm], size, pad) => {
      await recoveredAtEnd(name, {
        algorithm,
        ops: 5,
        ...(name === 'log' ? { entry: size, pad } : { size, items: 2 }),
      });
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

test.each(['classic', 'header', 'header-dancing', 'rawl', 'poplog'])(
  'a %s log goes on after a torn entry',
  async (algorithm) => {
    const run = await recoveredAtEnd('log', { algorithm, entry: 100, ops: 2, pad: false });
    const [t, log] = [new Thread(0, new Random(1), { heap: run.heap, flush: 'clwb', counters: {} }), run.state];
    const before = run.image();
    const tail = log.tail;
    log.append(t, pattern(3, 100));
    const part = run.heap.read(tail + 32, 64);
    run.loadImage([...before, [tail + 32, part]]);
    expect(log.recover(t)).toHaveLength(2);
    log.append(t, pattern(4, 10));
    expect(
      log
        .recover(t)
        .slice(2)
        .map((payload) => [...payload]),
    ).toEqual([[...pattern(4, 10)]]);
  },
);

test('a glider moves one field diagonally in four steps', async () => {
  const alive = async (ops) => {
    const { heap, state } = await recoveredAtEnd('life', { scheme: 'undo', side: 8, ops });
    return [...Array(64).keys()].filter((field) => heap.peek(state.cells.lineOf(1 + field)));
  };
  expect(await alive(0)).toEqual([1, 10, 16, 17, 18]);
  expect(await alive(4)).toEqual([10, 19, 25, 26, 27]);
});

test('a dense board keeps its invariant', async () => {
  const { state } = await recoveredAtEnd('life', { board: 'dense', ops: 5 });
  expect(state.first.filter(Boolean).length).toBeGreaterThan(60);
});

test('the one-line structures flush once for each change', async () => {
  const kinds = (await allEvents(await traceOf('line-list', { ops: 200 }))).map(({ kind }) => kind);
  expect(kinds.filter((kind) => kind === 'clwb')).toHaveLength(200);
  await recoveredAtEnd('line-list', { ops: 500 });
  await recoveredAtEnd('line-hash', { ops: 500, buckets: 5 });
});

test.each([
  [{ group: 1 }, 32],
  [{ group: 8, interleave: 'reads' }, 32],
  [{ group: 8, interleave: 'writes' }, 4],
  [{ group: 8, interleave: 'both' }, 4],
])('16 inserts with %j take %i fences', async (params, fences) => {
  const events = await allEvents(await traceOf('fptree', { ...params, ops: 16 }));
  expect(events.filter(({ kind }) => kind === 'sfence')).toHaveLength(fences);
  expect(events.filter(({ kind, label }) => kind === 'begin' && label === 'insert')).toHaveLength(16);
});

test.each([1, 7])('lookups in groups of %i each read a header and a pair', async (group) => {
  const events = await allEvents(await traceOf('fptree', { operation: 'lookup', group, ops: 100 }));
  expect(events.filter(({ kind, size }) => kind === 'load' && size === 36)).toHaveLength(100);
  expect(events.filter(({ kind, size }) => kind === 'load' && size === 16).length).toBeGreaterThanOrEqual(100);
});

test('an FP-Tree of any shape finds every key after its splits, through inner nodes that recovery rebuilt', async () => {
  const shapes = fc.record({
    leaves: fc.integer({ min: 3, max: 9 }),
    loaded: fc.integer({ min: 1, max: 32 }),
    fanout: fc.integer({ min: 4, max: 7 }),
    group: fc.integer({ min: 1, max: 3 }),
  });
  const property = fc.asyncProperty(shapes, async (shape) => {
    const { counters } = await recoveredAtEnd('fptree', { ...shape, ops: 600 });
    expect(shape.leaves + counters.splits).toBeGreaterThanOrEqual(600 / 32);
  });
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test('each blinker changes four fields in every step, and a field of plain memory is a byte', async () => {
  const storesOf = async (scheme) =>
    (await allEvents(await traceOf('life', { scheme, board: 'blinkers', side: 14, ops: 3 }))).filter(
      ({ kind, size }) => kind === 'store' && size === 1,
    );
  expect(await storesOf('mcl-2txids')).toHaveLength(4 * 4 * 3);
  const addresses = (await storesOf('volatile')).map(({ addr }) => Number(addr));
  expect(Math.max(...addresses) - Math.min(...addresses)).toBeLessThan(14 * 14);
});

test('a chase follows stored pointers round its whole cycle', async () => {
  const events = await allEvents(await traceOf('stream', { access: 'chase', span: '16KiB', block: 256, ops: 128 }));
  const loads = events.filter(({ kind }) => kind === 'load');
  expect(new Set(loads.map(({ addr }) => addr)).size).toBe(64);
  expect(loads.every(({ addr, dep }, index) => dep === 1 && addr === loads[index % 64].addr)).toBe(true);
});

test('the hybrid logs a few dirty lines and copies many', async () => {
  const countersOf = async (dirty) => ({
    ...(await recoveredAtEnd('page-flush', { algorithm: 'hybrid', dirty, ops: 2, pages: 1 })).counters,
  });
  expect([await countersOf(4), await countersOf(200)]).toEqual([{ logged: 2 }, { copied: 2 }]);
});

test.each([
  ['list', { scheme: 'cltx-single' }, 'only one line'],
  ['life', { scheme: 'cltx-single' }, 'only one line'],
  ['page-flush', { dirty: 257 }, 'a page has 256 lines'],
  ['fptree', { leaves: 1, ops: 17, inner: false }, 'room for 16 inserts'],
  ['fptree', { leaves: 1, group: 2 }, 'leaves=2'],
  ['stream', { block: 100 }, 'multiple of 64'],
  ['mwcas', { width: 17 }, 'only 16 words'],
  ['log', { ops: 1e12 }, 'at most 64 GiB'],
])('%s refuses %j', async (name, params, message) => {
  await expect(allEvents(await traceOf(name, params))).rejects.toThrow(message);
});
