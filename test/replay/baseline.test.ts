import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { loadMachine } from '../../src/machine/load.js';
import { replay } from '../../src/replay/replay.js';
import { packagePath } from '../../src/support/package.js';
import { needs, scratch } from '../support/harness.js';
import { baselineTrace } from './baseline-trace.js';

const file = scratch();
const present = needs('gcc', 'cc --version');
const baseline = (...args) => execFileSync(file('baseline'), args, { encoding: 'utf8' });

beforeAll(() => {
  if (present) execFileSync('cc', ['-O2', '-o', file('baseline'), packagePath('test/reference/cache_baseline.c')]);
});

test.for(['local', 'random'])('plain-lru counts what cache_baseline.c counts on its %s trace', async (pattern) => {
  baseline('make', pattern, '3000000', file(pattern));
  const expected = JSON.parse(baseline('run', file(pattern)));
  const { caches, events, media } = await replay(
    baselineTrace(readFileSync(file(pattern))),
    await loadMachine('plain-lru'),
  );
  expect(events).toBe(expected.events);
  expect(caches.map(({ misses }) => misses)).toEqual(expected.misses);
  expect(caches.map(({ writebacks }) => writebacks)).toEqual(expected.writebacks);
  expect(media.writeBytes).toBe(64 * expected.writebacks[2]);
});
