import { expect, test } from 'vitest';
import { count } from '../../src/analysis/count.js';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { query } from '../../src/results/query.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { program, storeRuns } from '../results/helpers.js';
import { scratch } from '../support/harness.js';

const file = scratch();

test('each of 5,000 operations has its own counts, though equal ones share an object', async () => {
  const callsOf = (index) => [index % 5, index % 3].slice(0, 1 + (index % 2));
  const events = Array.from({ length: 5000 }, (_, index) =>
    callsOf(index).flatMap((fences) => [
      { kind: 'begin', label: `op${index}` },
      ...Array(fences).fill({ kind: 'sfence' }),
      { kind: 'ntstore', addr: 0, size: 1 + (index % 997) },
      { kind: 'end' },
    ]),
  );
  const { operations } = await count(traceFromEvents(events.flat()));
  expect(
    operations.map(({ min, max, mean, sites }) => `${[min.fences, max.fences, mean.ntBytes, sites[0].totals.fences]}`),
  ).toEqual(
    events.map((_, index) => {
      const calls = callsOf(index);
      return `${[Math.min(...calls), Math.max(...calls), 1 + (index % 997), calls[0] + (calls[1] ?? 0)]}`;
    }),
  );
});

test('the timelines of 1,000 threads are thinned, and still cover all of each', async () => {
  const events = Array.from({ length: 40_000 }, (_, index) => ({ kind: 'mfence', thread: index % 1000, gap: 1000 }));
  const run = await replay(traceFromEvents(events), await loadMachine());
  const spans = run.detail.timelines.map(({ spans }) => spans.length);
  expect(Math.min(...spans)).toBeGreaterThanOrEqual(4);
  expect(Math.max(...spans)).toBeLessThanOrEqual(17);
  expect(run.detail.timelines.map(({ spans }) => spans.at(-1).endNs)).toEqual(run.threads.map(({ timeNs }) => timeNs));
});

test('a run that is stored twice has its operations once, and its JSON has them too', async () => {
  await storeRuns(file('twice.db'), program());
  const [{ run }] = await storeRuns(file('twice.db'), program());
  const [[json]] = query('SELECT result_json FROM runs', { db: file('twice.db') }).rows;
  expect(JSON.parse(json).operations).toEqual(run.operations);
});
