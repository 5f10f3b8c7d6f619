import { expect, test } from 'vitest';
import { judge } from '../../src/studies/claims.js';
import { crossover } from '../../src/studies/curves.js';
import { measure } from '../../src/studies/run-workload.js';
import { workloadOf } from '../workloads/helpers.js';

test.each([
  ['count', { published: 20, predicted: 20 }, 'match'],
  ['count', { published: 20, predicted: 21 }, 'miss'],
  ['count', { published: [1, 2], predicted: [1, 3] }, 'miss'],
  ['figure', { published: 100, predicted: 125 }, 'match'],
  ['figure', { published: 100, predicted: 74 }, 'miss'],
  ['figure', { published: 100, predicted: 126, trend: true }, 'trend'],
  ['figure', { published: [3, 4], predicted: 5 }, 'match'],
  ['figure', { published: 100, predicted: Number.NaN }, 'miss'],
  ['ratio', { published: 8, predicted: 1.5 }, 'trend'],
  ['ratio', { published: 1.1, predicted: 0.95 }, 'miss'],
  ['percent', { published: 10, predicted: 6 }, 'trend'],
  ['percent', { published: 10, predicted: -1 }, 'miss'],
  ['shape', { published: '', predicted: '', holds: false, trend: true }, 'trend'],
])('%s %j is a %s', (way, claim, verdict) => {
  const judged = judge[way]({ id: 'x', claim: '', cause: 'why', ...claim });
  expect(judged).toMatchObject({ verdict, fitted: false });
  expect('cause' in judged).toBe(verdict !== 'match');
});

test('a crossover is interpolated', () => {
  const points = [10, 20].flatMap((x) => [
    { series: 'falling', x, y: 40 - x },
    { series: 'flat', x, y: 27 },
  ]);
  expect([crossover(points, 'falling', 'flat'), crossover(points, 'flat', 'falling')]).toEqual([13, 0]);
});

test('rates leave out the warm-up, and the time after the first thread has ended', async () => {
  const workload = workloadOf({
    threads: () => 2,
    *run(t) {
      for (let op = 0; op < 100 * (1 + 4 * t.id); op++) {
        t.begin('work');
        // Six instructions take a nanosecond on the default machine.
        t.compute(op === 0 ? 6000 : 600);
        t.end();
        yield;
      }
    },
  });
  const { perSecond, meanNs } = await measure(workload, {});
  expect(meanNs('work')).toBeCloseTo(100);
  expect(perSecond('work') / 1e6).toBeCloseTo(20);
});
