import { expect, test } from 'vitest';
import { advise } from '../../src/analysis/advise/advise.js';
import { Rewriter } from '../../src/analysis/advise/rewriter.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { Flag, Kind } from '../../src/trace/kinds.js';
import { at, CLFLUSH, F, filled, N, NT, on, op, persist, range, region, S, times } from '../check/events.js';
import { allEvents } from '../support/harness.js';

const machine = await loadMachine();
/** Its clwb keeps the line, so two threads that share one pay for it. */
const keepsLines = await loadMachine('optane-200');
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
  const [shared, apart] = [await replay(counters(8), keepsLines), await replay(counters(64), keepsLines)];
  const row = (await advise(counters(8), { machine: keepsLines })).advice.find(({ change }) => change === 'pad-line');
  expect(row).toMatchObject({ description: 'pad the cache line at 0x100000 into 2', durability: 'unchanged' });
  expect(row.savedNs / (shared.timeNs - apart.timeNs)).toBeCloseTo(1, 1);
});

test('rows are ranked with code before hardware, say when only some of a line can go, and stop at the limit', async () => {
  const trace = program((slot) => [S(slot), at('here', F(slot), N, F(slot)), N, at('there', { kind: 'mfence' })]);
  const { advice } = await advise(trace);
  expect(advice.map(({ site }) => site !== null)).toEqual([true, true, false]);
  expect(advice[0].savedNs).toBeGreaterThan(advice[1].savedNs);
  expect(advice[2].savedNs).toBeGreaterThan(advice[1].savedNs);
  expect(advice[2]).toMatchObject({ change: 'use-eadr', durability: 'stronger' });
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
    const rewriter = new Rewriter({ trace, machine }, { rewrite });
    await allEvents(rewriter.trace());
    return rewriter.signature;
  };
  expect(await signatureWithout('idle')).toBe(await signatureWithout('none'));
  expect(await signatureWithout('needed')).not.toBe(await signatureWithout('none'));
});

test('a saving under 1% of every operation is minor', async () => {
  const idle = (gap) => program((slot) => [persist(slot), at('here', F(64), N), { kind: 'compute', gap }]);
  const [quick] = (await advise(idle(0))).advice;
  expect(quick.site).toBe('here');
  const perInstruction = (await replay(idle(1e6), machine)).operations[0].meanNs / 1e6;
  const { advice, minor } = await advise(idle(Math.round((150 * quick.savedNsPerOperation) / perInstruction)));
  expect(advice.map(({ site }) => site)).not.toContain('here');
  expect(minor[0]).toMatchObject({ site: 'here', operation: 'put' });
});

test("a library's own waste is hidden unless asked for, and a pmem_persist that the user called is not", async () => {
  const under = (name, line) => `${name} [/usr/lib/libpmemobj.so.1]\nput (a.c:${line}) [a]`;
  const trace = program((slot) => [
    persist(slot),
    at(under('pmemobj_alloc', 1), F(slot), N),
    at(under('pmemobj_persist', 2), F(slot), N),
  ]);
  const sitesOf = ({ advice }) => advice.flatMap(({ site }) => site ?? []).sort();
  const plain = await advise(trace);
  expect([sitesOf(plain), plain.hidden]).toEqual([['put (a.c:2)'], 1]);
  expect(sitesOf(await advise(trace, { library: true }))).toEqual(['put (a.c:1)', 'put (a.c:2)']);
});

test('without PM there is no advice, and one note says why', async () => {
  const notes = ['no PM was seen: the program flushes its heap; record with --pm-heap'];
  const trace = traceFromEvents(
    times(9, () => op('put', CLFLUSH(64), N)),
    { unmapped: 'dram', notes },
  );
  expect(await advise(trace)).toMatchObject({ priced: 0, advice: [], minor: [], repairs: [], notes });
});

test.each([
  ['unknown', 'a recording that was not told of the heap', [], 0],
  ['unchanged', 'a flush that the recorder knew to be of DRAM', [], Flag.Dram],
  [
    'unchanged',
    'a recording whose heap is PM',
    [region(2 ** 32, 2 ** 32, 'pm:[heap]', 2 ** 32), range('alloc', 2 ** 32, 8)],
    0,
  ],
  [
    'unknown',
    'heap memory that --pm-alloc left out',
    [region(0, 4096, 'pm:[heap]'), range('alloc', 512, 8), range('alloc', 64, 8, { flags: Flag.Dram })],
    Flag.Dram,
  ],
])('dropping flushes outside PM leaves durability %s in %s', async (durability, _, start, flags) => {
  const puts = times(50, (index) => op('put', at('here', F(64, { flags })), N, persist(POOL + 64 * index)));
  const trace = traceFromEvents([region(POOL, 2 ** 24), ...start, ...puts], { producer: 'record' });
  const row = (await advise(trace)).advice.find(({ change }) => change === 'drop-volatile-flushes');
  expect([row.durability, /--pm-heap/.test(row.caveat)]).toEqual([durability, durability === 'unknown']);
});

test('hints, and flushes and fences that serve skipped stores, are left alone', async () => {
  const flags = Flag.AfterSkip;
  const spared = (slot) => [
    { kind: 'flushhint', addr: slot },
    { kind: 'fencehint' },
    F(64, { flags }),
    { kind: 'mfence', flags },
  ];
  const lean = await advise(program((slot) => [S(slot), at('here', CLFLUSH(slot, { flags }), spared(slot))]));
  expect([lean.priced, lean.advice[0].change]).toEqual([1, 'use-eadr']);

  const half = (more) =>
    program((slot) => [persist(slot), at('here', F(slot, { flags }), { ...N, flags }, more(slot))]);
  const [wasteful, fixed] = [half((slot) => [F(slot), N]), half(() => [])];
  const [row] = (await advise(wasteful)).advice;
  expect(row).toMatchObject({ change: 'drop-redundant-flushes', count: 200 });
  expect(row.savedNs / ((await replay(wasteful, machine)).timeNs - (await replay(fixed, machine)).timeNs)).toBeCloseTo(
    1,
    2,
  );
});

test('padding moves the hints of a line with its fields, and leaves its DRAM alone', async () => {
  const hinted = (addr) => [S(addr), { kind: 'flushhint', addr }, { kind: 'fencehint' }];
  // Taken for PM, this word would get a third line. A store to it would be contended, and padding would gain nothing.
  const inDram = { kind: 'load', addr: POOL + 32, size: 8, flags: Flag.Dram };
  const bump = (addr) => [hinted(addr), persist(addr, 2), inDram];
  const trace = traceFromEvents(
    times(200, () => times(2, (thread) => on(thread, op('bump', ...bump(POOL + 8 * thread))))),
  );
  const row = (await advise(trace, { machine: keepsLines })).advice.find(({ change }) => change === 'pad-line');
  expect(row).toMatchObject({ description: 'pad the cache line at 0x100000 into 2', durability: 'unchanged' });
});
