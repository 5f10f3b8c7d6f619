import { expect, test } from 'vitest';
import { SizeWarnings } from '../../src/record/size-warnings.js';
import { writeTrace } from '../../src/trace/arrow/writer.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { scratch } from '../support/harness.js';

const file = scratch();

test('a growing trace is warned of at 1 GiB, and then only when it has doubled', () => {
  const warnings = [];
  const sizes = new SizeWarnings((message) => warnings.push(message));
  for (let quarter = 0; quarter < 20; quarter++) sizes.add(2 ** 28, file('t.arrow'));
  expect(warnings.map((message) => /reached (.*), and its disk has [\d.,]+ \w+ left/.exec(message)[1])).toEqual([
    '1 GiB',
    '2 GiB',
    '4 GiB',
  ]);
});

test('the writer tells of its bytes batch by batch', async () => {
  const added = [];
  const events = Array.from({ length: 10_000 }, (_, index) => ({ kind: 'store', addr: index ** 3, value: index }));
  const { bytes } = await writeTrace(traceFromEvents(events), file('t.arrow'), { onWritten: (n) => added.push(n) });
  expect(added).toHaveLength(3);
  expect(added.reduce((sum, count) => sum + count) / bytes).toBeCloseTo(0.95, 1);
});
