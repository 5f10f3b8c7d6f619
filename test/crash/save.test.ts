import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { crash } from '../../src/analysis/crash/crash.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { A, B, N, persist, region } from '../check/events.js';
import { scratch } from '../support/harness.js';

const file = scratch();
const traceOf = (pool) => traceFromEvents([region(A, 2 * B, `pm:${pool}`), ...persist(A, 1), ...persist(B, 1)]);
const contents = (folder) => readdirSync(file(folder), { recursive: true }).sort();
const rejecting = (word) => (state) => (state.image.word(word) === 1n ? `word ${word} is set` : undefined);

function plant(folder, paths) {
  for (const path of paths) {
    mkdirSync(file(folder, path, '..'), { recursive: true });
    writeFileSync(file(folder, path), 'old');
  }
}

test("a run keeps none of an earlier one's failures, even if it finds none itself", async () => {
  plant('again', ['failure-1/pool', 'failure-7/pool', 'notes.txt']);
  const save = file('again');
  const { failures, notes } = await crash(traceOf('/pool'), { checker: rejecting(B), save });
  expect(failures.map(({ images }) => images)).toEqual([[file('again/failure-1/pool')]]);
  expect(notes).toEqual([]);
  expect(contents('again')).toEqual(['failure-1', 'failure-1/pool', 'notes.txt']);
  expect(readFileSync(file('again/failure-1/pool'))[B - A]).toBe(1);
  await crash(traceOf('/pool'), { checker: () => undefined, save });
  expect(contents('again')).toEqual(['notes.txt']);
  plant('again', ['failure-1/pool']);
  await crash(traceFromEvents([region(A, 64, 'pm:/pool'), N]), { save });
  expect(contents('again')).toEqual(['notes.txt']);
});

test('a failure that holds other files is set aside whole', async () => {
  plant('aside', ['failure-1/pool', 'failure-1/notes.txt', 'failure-2/other-pool', 'earlier-1/failure-1/pool']);
  const { notes } = await crash(traceOf('/pool'), { checker: rejecting(B), save: file('aside') });
  expect(notes).toEqual([`earlier failures that held other files were moved to ${file('aside/earlier-2')}`]);
  expect(readdirSync(file('aside')).sort()).toEqual(['earlier-1', 'earlier-2', 'failure-1']);
  expect(contents('aside/failure-1')).toEqual(['pool']);
  expect(contents('aside/earlier-2').filter((path) => path.includes('/'))).toEqual([
    'failure-1/notes.txt',
    'failure-1/pool',
    'failure-2/other-pool',
  ]);
});

test('a saved image that has become the pool of the trace is not removed', async () => {
  plant('pool', ['failure-1/pool', 'failure-2/pool']);
  const crashing = crash(traceOf(file('pool/failure-2/pool')), { checker: rejecting(B), save: file('pool') });
  await expect(crashing).rejects.toThrow('is also an input');
  expect(contents('pool')).toHaveLength(4);
});
