import { expect, test } from 'vitest';
import { advise } from '../../src/analysis/advise/advise.js';
import { Rewriter } from '../../src/analysis/advise/rewriter.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { Kind } from '../../src/trace/kinds.js';
import { at, CLFLUSH, F, filled, N, NT, on, op, persist, region, S, times } from '../check/events.js';
import { allEvents } from '../support/harness.js';

const machine = await loadMachine();
const POOL = 0x100000;
const program = (body) =>
  traceFromEvents([region(POOL, 2 ** 24), ...times(200, (index) => op('put', ...body(POOL + 4096 * (index + 1))))]);
const lines = (slot, make) => times(4, (line) => make(slot + 64 * line));
const afterBystanders = (event) => [{ kind: 'fault', addr: POOL, size: 4096 }, { kind: 'lfence' }, event];
const data = filled(64, 1);

test.each([
  ['drop-redundant-flushes', (slot) => [persist(slot), at('here', F(slot), N)], (slot) => [persist(slot)]],
  ['drop-volatile-flushes', (slot) => [at('here', F(64)), N, persist(slot)], (slot) => [persist(slot)]],
  ['drop-redundant-fences', (slot) => [persist(slot), at('here', { kind: 'mfence' })], (slot) => [persist(slot)]],
  [
    'use-clwb',
    (slot) => [lines(slot, S), at('here', lines(slot, CLFLUSH))],
    (slot) => [lines(slot, S), lines(slot, F), N],
  ],
  [
    'use-clwb',
    (slot) => [lines(slot, S), at('here', lines(slot, CLFLUSH).flatMap(afterBystanders))],
    (slot) => [lines(slot, S), lines(slot, F).flatMap(afterBystanders), N],
  ],
  [
    'use-ntstores',
    (slot) => [
      at(
        'here',
        lines(slot, (line) => S(line, data)),
      ),
      lines(slot, CLFLUSH),
    ],
    (slot) => [lines(slot, (line) => NT(line, data)), N],
  ],
])('%s predicts what replaying the fixed events gives', async (change, slow, fixed) => {
  const [before, after] = [await replay(program(slow), machine), await replay(program(fixed), machine)];
  const row = (await advise(program(slow))).advice.find((candidate) => candidate.change === change);
  expect(row).toMatchObject({ site: 'here', operation: 'put', durability: 'unchanged' });
  expect(row.savedNs / (before.timeNs - after.timeNs)).toBeCloseTo(1, 2);
  expect(row.savedNsPerOperation / (before.operations[0].meanNs - after.operations[0].meanNs)).toBeCloseTo(1, 2);
});

test('threads that share a line are told to pad it', async () => {
  const counters = (stride) =>
    traceFromEvents(
      times(200, (index) => times(2, (thread) => on(thread, op('bump', persist(POOL + stride * thread, index))))),
    );
  const [shared, apart] = [await replay(counters(8), machine), await replay(counters(64), machine)];
  const row = (await advise(counters(8))).advice.find(({ change }) => change === 'pad-line');
  expect(row).toMatchObject({ description: 'pad the cache line at 0x100000 into 2', durability: 'unchanged' });
  expect(row.savedNs / (shared.timeNs - apart.timeNs)).toBeCloseTo(1, 1);
});

test('rows are ranked, say when only some of a line can go, and stop at the limit', async () => {
  const trace = program((slot) => [S(slot), at('here', F(slot), N, F(slot)), N, at('there', N)]);
  const { advice } = await advise(trace);
  expect(advice.map(({ savedNs }) => savedNs)).toEqual(advice.map(({ savedNs }) => savedNs).sort((a, b) => b - a));
  expect(advice[0]).toMatchObject({ change: 'use-eadr', durability: 'stronger', site: null });
  expect(advice.find(({ site }) => site === 'here').caveat).toBe("only 200 of the line's 400 flushes can go");
  expect(await advise(trace, { limit: 1 })).toMatchObject({
    advice: [{}],
    notes: [expect.stringContaining('only the 1 most')],
  });
});

test('a lean program gets only the change of machine, and a trace without flushes gets nothing', async () => {
  expect((await advise(program((slot) => [persist(slot)]))).advice).toMatchObject([{ change: 'use-eadr' }]);
  const blind = await advise(traceFromEvents([S(0), N], { unrecorded: ['flushes'] }));
  expect(blind.advice).toEqual([]);
  expect(blind.notes.join()).toContain('nothing to advise on');
});

test('an edit that delays a persist is seen to change durability', async () => {
  const signatureWithout = async (site) => {
    const trace = program((slot) => [S(slot), F(slot), at('needed', N), persist(slot + 64), at('idle', N)]);
    const rewrite = (source, row, out) => {
      if (source.kind[row] !== Kind.Sfence || trace.sites.get(source.site[row]) !== site) out.keep(source, row);
    };
    const rewriter = new Rewriter(trace, machine, { rewrite });
    await allEvents(rewriter.trace());
    return rewriter.signature;
  };
  expect(await signatureWithout('idle')).toBe(await signatureWithout('none'));
  expect(await signatureWithout('needed')).not.toBe(await signatureWithout('none'));
});
