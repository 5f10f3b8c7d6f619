import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exportTrace } from '../../src/exports/export-trace.js';
import { openTrace } from '../../src/formats/open.js';
import { packagePath } from '../../src/support/package.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { scratch } from '../support/harness.js';

const path = scratch();

test('no slice is empty or overlaps the next, for a reader that adds in floating point', async () => {
  await exportTrace(await openTrace(packagePath('traces/demo.arrow')), 'chrome', path('timeline.json'));
  const slices = JSON.parse(readFileSync(path('timeline.json'), 'utf8')).traceEvents.filter(({ ph }) => ph === 'X');
  expect(slices.length).toBeGreaterThan(1000);
  const ends = new Map();
  const faults = slices.filter(({ tid, ts, dur }) => {
    const overlaps = ts < (ends.get(tid) ?? 0);
    ends.set(tid, ts + dur);
    return overlaps || dur <= 0;
  });
  expect(faults).toEqual([]);
});

test('of two calls that cover the same time, the outer one is written first', async () => {
  const begins = ['outer', 'inner'].map((label) => ({ kind: 'begin', label }));
  const call = [...begins, { kind: 'store', addr: 0 }, { kind: 'clflush', addr: 0 }, { kind: 'mfence' }];
  await exportTrace(traceFromEvents([...call, { kind: 'end' }, { kind: 'end' }]), 'chrome', path('nested.json'));
  const calls = JSON.parse(readFileSync(path('nested.json'), 'utf8')).traceEvents.filter(
    ({ cat }) => cat === 'operation',
  );
  expect(calls.map(({ name }) => name)).toEqual(['outer', 'inner']);
  expect(calls[0].dur).toBe(calls[1].dur);
});
