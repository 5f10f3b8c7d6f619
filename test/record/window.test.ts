import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { allEvents, pmscope, scratch } from '../support/harness.js';
import { builder, errorsOf } from './cases.js';
import { buildProgram, needsRecorder, rebuildFile, recorded } from './helpers.js';

const file = scratch();
const build = builder(file);
const run = (mode, options) =>
  recorded([build('record/programs/window.c', '-O1'), file('pool'), mode], file('a.arrow'), {
    onlyOps: true,
    ...options,
  });
needsRecorder();

test.each([{ dram: true }, { pmHeap: true }])('set-up is left out, with %o', async (options) => {
  const program = build('cases/recording/setup-sweep.c', '-O0');
  const { traces, op } = await recorded([program], file('a.arrow'), { ops: ['put'], onlyOps: true, ...options });
  expect(op('put')).toMatchObject({ calls: 100, totals: { clflush: 100 } });
  expect(traces[0].events).toBeLessThan(2000);
});

test('--skip and --calls choose the calls, and the program finishes', async () => {
  const command = [build('record/programs/window.c', '-O1'), file('pool'), 'plain'];
  const flags = ['--op', 'op_put', '--only-ops', '--skip', '3', '--calls', '4', '-o', file('b.arrow')];
  expect(pmscope(['record', ...flags, '--', ...command]).status).toBe(0);
  expect(readFileSync(file('pool')).readBigInt64LE(64 * 10)).toBe(9n);
  const { trace } = await run('plain', { skip: 3, calls: 4 });
  expect((await allEvents(trace)).filter(({ kind }) => kind === 'store').map(({ value }) => value)).toEqual([
    3n,
    4n,
    5n,
    6n,
  ]);
  expect(pmscope(['count', file('b.arrow'), '--json']).json().operations).toMatchObject([{ calls: 4 }]);
});

test('what is skipped becomes initial contents', async () => {
  const { trace } = await run('plain', { skip: 5 });
  expect((await rebuildFile(trace, 'pool', 8192)).equals(readFileSync(file('pool')))).toBe(true);
  expect((await check(trace)).findings).toEqual([]);
});

test('a flush outside the window still makes a store inside it durable, and is not counted', async () => {
  const { trace, counts } = await run('flushed-after', { calls: 5 });
  expect(counts.totals).toMatchObject({ store: 5, flushes: 0, fences: 0 });
  expect((await check(trace)).findings).toMatchObject([{ rule: 'late-persist', count: 5 }]);
});

test('a store that nothing flushes is still found', async () => {
  expect(errorsOf(await check((await run('never-flushed')).trace))).toMatchObject([{ rule: 'not-flushed', count: 10 }]);
});

test('a flush of a skipped store is not called wasted', async () => {
  const { trace } = await run('stored-before');
  const flushes = (await allEvents(trace)).filter(({ kind }) => kind === 'clwb');
  expect(flushes.map(({ flags }) => flags)).toEqual(Array(10).fill(128));
});

test.each([
  [{ skip: 10 }, '--skip 10 left out all 10 calls'],
  [{ ops: [] }, 'name them with --op'],
  [{ ops: ['op_putt'] }, 'did you mean op_put?'],
])('an empty window says why: %o', async (options, cause) => {
  const { warnings } = await run('plain', options);
  expect(warnings).toEqual([expect.stringContaining(cause)]);
  expect(warnings[0]).toMatch(/^no PM was seen: /);
});

test.each([
  ['--only-ops', [], { onlyOps: true }],
  ['markers', ['marked'], {}],
])('code that coasts through a long pause leaves the same events, with %s', async (_, marked, options) => {
  const calls = async (turns) => {
    const command = [await buildProgram('coasting'), file('pool'), turns, ...marked];
    const { trace } = await recorded(command, file('a.arrow'), options);
    expect((await rebuildFile(trace, 'pool', 8192)).equals(readFileSync(file('pool')))).toBe(true);
    const events = await allEvents(trace);
    return events.flatMap(({ kind }, at) => (kind === 'begin' ? [upToEnd(events.slice(at))] : []));
  };
  const upToEnd = (events) => events.slice(0, events.findIndex(({ kind }) => kind === 'end') + 1);
  const total = (events, column) => events.reduce((sum, event) => sum + event[column], 0);
  const ofPm = (events) =>
    events
      .filter(({ kind }) => !/^(dram|mispredict)/.test(kind))
      .map(({ kind, addr, value, dep, site }) => [kind, addr, value, dep === 1, site]);
  const [short, long] = [await calls('0000001'), await calls('3000000')];
  expect(long).toHaveLength(2);
  for (const [call, events] of long.entries()) {
    expect(ofPm(events)).toEqual(ofPm(short[call]));
    expect(total(events, 'gap')).toBe(total(short[call], 'gap'));
    expect(total(events, 'chain') / total(short[call], 'chain')).toBeCloseTo(1, 1);
    // Coasting shows only in that the filter has forgotten what the pause loaded.
    const misses = [short[call], events].map((all) => all.filter(({ kind }) => kind === 'dramload').length);
    expect(misses).toEqual([0, 1]);
  }
});

test('two threads that coast through a long --skip open the window at the right call', async () => {
  const command = [await buildProgram('long_skip'), file('pool')];
  const { trace, op } = await recorded(command, file('a.arrow'), { skip: 1500, calls: 100 });
  expect(op('op_add')).toMatchObject({ calls: 100, totals: { load: 100, store: 100, clwb: 100, sfence: 100 } });
  const stores = (await allEvents(trace)).filter(({ kind }) => kind === 'store');
  expect(stores.map(({ value }) => Number(value))).toEqual(Array.from({ length: 100 }, (_, call) => 1501 + call));
  // Each store is ready once its load is back, which coasting code would not know.
  expect(Math.min(...stores.map(({ wait }) => wait))).toBeGreaterThan(2);
  expect(errorsOf(await check(trace))).toEqual([]);
});

test.each([1, 2])('a window blames nothing that the whole run does not, with seed %i', async (seed) => {
  const command = [build('record/programs/random_window.c', '-O1'), file('pool'), `${seed}`];
  const inOperations = async (onlyOps) => {
    const { trace } = await recorded(command, file('a.arrow'), { onlyOps });
    expect((await rebuildFile(trace, 'pool', 2 ** 17)).equals(readFileSync(file('pool')))).toBe(true);
    const counts = { 'not-flushed': 0, 'redundant-flush': 0, 'redundant-fence': 0 };
    for (const { rule, stacks } of (await check(trace)).findings.filter(({ rule }) => rule in counts)) {
      for (const { stack, count } of stacks) if (stack.join().includes('op_steps')) counts[rule] += count;
    }
    return counts;
  };
  const [whole, window] = [await inOperations(false), await inOperations(true)];
  for (const [rule, count] of Object.entries(whole)) {
    expect(window[rule], rule).toSatisfy((found) => found <= count && found > count / 2);
  }
});
