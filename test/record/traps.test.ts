import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { openTrace } from '../../src/formats/open.js';
import { Flag } from '../../src/trace/kinds.js';
import { allEvents, scratch } from '../support/harness.js';
import { buildProgram, needsRecorder, rebuildFile, recorded, timeOnOptane } from './helpers.js';

const at = scratch();
needsRecorder();

async function run(name, options = {}) {
  return recorded([await buildProgram('traps'), name, at(`${name}.pool`)], at(`${name}.arrow`), options);
}

test('operations follow longjmp, tail calls, recursion, signals and markers', async () => {
  const { op, counts, trace, warnings } = await run('calls');
  expect(warnings).toEqual([]);
  expect(op('op_outer')).toMatchObject({ calls: 1, totals: { store: 1, clwb: 1 } });
  expect(op('op_recurse')).toMatchObject({ calls: 4, min: { clwb: 1 }, max: { clwb: 4 } });
  expect(op('op_signalled').totals.clwb).toBe(2);
  expect([op('marked 0').totals.sfence, op('marked 1').totals.sfence]).toEqual([1, 1]);
  expect(op('op_unused').totals.load).toBe(2);
  const stacks = counts.stacks.map(({ stack }) => stack.replace(/ .*/g, '').replaceAll('\n', ' '));
  expect(stacks).toContain('persist op_put op_tail calls main');
  const events = await allEvents(trace);
  expect(events.find(({ kind, label }) => kind === 'end' && label === 'op_idle').gap).toBe(501);
  const base = events.find(({ kind }) => kind === 'region').addr;
  expect(events.filter(({ kind }) => kind === 'prefetch').map(({ addr }) => addr - base)).toEqual([72n]);
});

test('C++ names match without parameters or return type, and an exception ends a call', async () => {
  const source = `namespace db {
    __attribute__((noipa)) void put(int key) { __builtin_ia32_sfence(); if (key == 1) throw key; }
    template <class T> __attribute__((noipa)) T get(T key) { __builtin_ia32_mfence(); return key; }
  }
  int main() { for (int key = 0; key < 3; key++) try { db::put(key); } catch (int) { db::get<long>(key); } }`;
  writeFileSync(at('db.cpp'), source);
  execFileSync('c++', ['-O2', at('db.cpp'), '-o', at('db')]);
  const { counts } = await recorded([at('db')], at('db.arrow'), { ops: ['db::put', 'db::get*'] });
  expect(counts.operations).toMatchObject([
    { name: 'db::put', calls: 3, totals: { sfence: 3, mfence: 0 } },
    { name: 'db::get<long>', calls: 1, totals: { mfence: 1 } },
  ]);
});

test('images and stores give the real file, however it was changed', async () => {
  writeFileSync(
    at('contents.pool'),
    Uint8Array.from({ length: 60_000 }, (_, i) => (i * 31) % 251),
  );
  const { trace, op } = await run('contents');
  const file = readFileSync(at('contents.pool'));
  expect((await rebuildFile(trace, 'contents.pool', file.length)).equals(file)).toBe(true);
  // 640, 800 and 300 bytes touch 10, 13 and 6 lines.
  expect(op('op_strings').totals.store).toBe(29);
  const fromKernel = (await allEvents(trace)).filter(({ flags }) => flags & Flag.Kernel);
  expect(fromKernel.reduce((sum, { size }) => sum + size, 0)).toBe(9000);
});

test("memcpy turns non-temporal at the host's threshold, not at Valgrind's", async () => {
  const threshold = (bytes) => ({ env: { GLIBC_TUNABLES: `glibc.cpu.x86_non_temporal_threshold=${bytes}` } });
  const { counts, trace } = await run('big_copy', { ...threshold(64 << 20), values: false });
  expect(counts.totals.ntstore).toBe(0);
  expect(counts.totals.store).toBeLessThan((3 << 20) / 30);
  expect(trace.info.unrecorded).toEqual(['values', 'initial-contents']);
  expect(trace.info.provenance.environment).toMatch(/rep_movsb_threshold=0x/);
});

test.each([false, true])('a pointer chase is at least 3 times slower than independent loads, dram %s', async (dram) => {
  const { trace, op } = await run('loads', { dram });
  const { meanNs } = await timeOnOptane(trace);
  expect(op('op_independent').totals.load > 15_000).toBe(dram);
  expect(meanNs('op_chase')).toBeGreaterThan(3 * meanNs('op_independent'));
  expect(meanNs('op_chase_on_stack')).toBeGreaterThan(3 * meanNs('op_independent'));
});

test('a forked child and what it executes each get a trace, with their mappings', async () => {
  const { traces, warnings } = await run('family');
  expect(traces.map(({ path }) => path)).toEqual(['', '.child-1', '.child-2'].map((part) => at(`family${part}.arrow`)));
  const opened = await Promise.all(traces.map(({ path }) => openTrace(path)));
  const counts = await Promise.all(opened.map(count));
  expect(counts.map(({ operations }) => operations[0].calls)).toEqual([3, 3, 5]);
  expect(counts.flatMap((each) => each.warnings)).toEqual([]);
  expect(warnings).toHaveLength(2);
  const childView = await rebuildFile(opened[1], 'family.pool', 1 << 20);
  expect([childView[8], childView[88]]).toEqual([2, 12]);
});

describe('threads', () => {
  let [recording, meanNs] = [undefined, undefined];
  const ready = async () => {
    recording ??= await recorded([await buildProgram('threads'), at('threads.pool')], at('threads.arrow'));
    meanNs ??= (await timeOnOptane(recording.trace)).meanNs;
    return (name) => meanNs(name) / meanNs('op_work');
  };

  test('each has its own number, and they interleave', async () => {
    await ready();
    expect(recording.counts.threads).toHaveLength(25);
    // Time slices alone give one switch; a busy host may let a thread have several fences in a row.
    const order = (await allEvents(recording.trace)).filter(({ kind, thread }) => kind === 'sfence' && thread <= 2);
    expect(order.filter(({ thread }, i) => i > 0 && thread !== order[i - 1].thread).length).toBeGreaterThan(20);
  });

  test.each(['unordered', 'readers'])('%s overlap, and the join waits for them', async (name) => {
    const turns = (await ready())(name);
    expect(turns).toBeGreaterThan(0.9);
    expect(turns).toBeLessThan(1.4);
  });

  const ordered = 'writer locked spinlocked posted met signalled spins spins_on_pm pauses yields'.split(' ');
  test.each(ordered)('%s takes two turns, with no spinning frozen in', async (name) => {
    const turns = (await ready())(name);
    expect(turns).toBeGreaterThan(1.8);
    expect(turns).toBeLessThan(2.3);
    const first = 1 + 2 * (2 + ordered.indexOf(name));
    const own = (await allEvents(recording.trace)).filter(({ thread }) => thread === first || thread === first + 1);
    expect(own.filter(({ kind }) => kind === 'load').length).toBeLessThan(10);
    expect(own.reduce((sum, { gap }) => sum + gap, 0)).toBeLessThan(9000);
  });
});
