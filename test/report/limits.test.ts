import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { weighTrace } from '../../src/report/data/limits.js';
import { report } from '../../src/report/report.js';
import { EventBatch } from '../../src/trace/batch.js';
import { Kind } from '../../src/trace/kinds.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';
import { scratch } from '../support/harness.js';

const path = scratch();

/** `add` puts the events of one step into the batch. */
function steps(count, add) {
  return producedTrace('wide', traceInfo('test'), 'wide', function* (trace) {
    const batch = new EventBatch();
    for (let step = 0; step < count; step++) {
      add(batch, step, trace);
      if (batch.length + 2 < batch.capacity) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  });
}

const WIDENINGS = {
  'distinct operations': (batch, step, { labels }) => {
    batch.label[batch.pushAt(0, Kind.Begin, 0, 0)] = labels.append(`op${step}`);
  },
  threads: (batch, step) => batch.pushAt(step, Kind.Store, 0, 8),
  'call stacks': (batch, step, { sites }) => {
    batch.site[batch.pushAt(0, Kind.Store, 0, 8)] = sites.append(`f${step}`);
  },
  'allocations and mappings live at once': (batch, step) => batch.pushAt(0, Kind.Alloc, 64 * step, 8),
};

test.for(Object.keys(WIDENINGS))('an endless trace of ever more %s is refused, and leaves nothing', async (what) => {
  const files = { db: path('runs.db'), output: path('wide.html') };
  await expect(report({ traces: [steps(Infinity, WIDENINGS[what])], ...files })).rejects.toThrow(
    new RegExp(`^wide has more than a report's limit of [\\d,]+ ${what};`),
  );
  expect(Object.values(files).filter((file) => existsSync(file))).toEqual([]);
});

test('allocations that are freed again are no limit, and many threads weigh as much as a long trace', async () => {
  const churn = steps(2_100_000, (batch) => [Kind.Alloc, Kind.Free].map((kind) => batch.pushAt(0, kind, 64, 8)));
  const { work } = await weighTrace(churn);
  expect(work).toBeGreaterThanOrEqual(4_200_000);
  expect((await weighTrace(steps(2000, WIDENINGS.threads))).work).toBeGreaterThan(work);
});
