import { expect, test } from 'vitest';
import { judge } from '../../src/studies/common/claims.js';
import { crossover, reaches } from '../../src/studies/common/curves.js';
import { markFitted } from '../../src/studies/common/fits.js';
import { measure } from '../../src/studies/common/run-workload.js';
import { scoreTable } from '../../src/studies/common/tables.js';
import { workloadOf } from '../workloads/helpers.js';

test.each([
  ['count', { published: 20, predicted: 20 }, 'match'],
  ['count', { published: 20, predicted: 21 }, 'miss'],
  ['count', { published: [1, 2], predicted: [1, 3] }, 'miss'],
  ['figure', { published: 100, predicted: 125 }, 'match'],
  ['figure', { published: 100, predicted: 74 }, 'trend'],
  ['figure', { published: 100, predicted: 49 }, 'miss'],
  ['figure', { published: 100, predicted: 200 }, 'trend'],
  ['figure', { published: 100, predicted: 201, trend: true }, 'miss'],
  ['figure', { published: [3, 4], predicted: 5 }, 'match'],
  ['figure', { published: 100, predicted: Number.NaN }, 'miss'],
  ['ratio', { published: 8, predicted: 4.1 }, 'trend'],
  ['ratio', { published: 4.6, predicted: 38 }, 'miss'],
  ['ratio', { published: 1, predicted: 0.9 }, 'match'],
  ['ratio', { published: 1.1, predicted: 0.95 }, 'miss'],
  ['percent', { published: 10, predicted: 6 }, 'trend'],
  ['percent', { published: 10, predicted: 4 }, 'miss'],
  ['percent', { published: 10, predicted: -1 }, 'miss'],
  ['shape', { published: '', predicted: '', holds: false, trend: true }, 'trend'],
])('%s %j is a %s', (way, claim, verdict) => {
  const judged = judge[way]({ id: 'x', claim: '', cause: 'why', ...claim });
  expect(judged).toMatchObject({ verdict, fitted: false });
  expect('cause' in judged).toBe(verdict !== 'match');
});

test('the score keeps counts, fitted claims and predictions apart', () => {
  const claim = { id: 'x', claim: '', published: 10, predicted: 10 };
  const claims = [
    judge.count(claim),
    judge.figure({ ...claim, fitted: true }),
    ...[10, 11, 15, 30].map((predicted) => judge.figure({ ...claim, predicted })),
    judge.shape({ ...claim, holds: false }),
  ];
  expect(scoreTable(claims).rows).toEqual([
    ['counts', 1, '1 (100%)', '0 (0%)', '0 (0%)'],
    ['fitted claims', 1, '1 (100%)', '0 (0%)', '0 (0%)'],
    ['predicted figures', 4, '2 (50%)', '1 (25%)', '1 (25%)'],
    ['predictions in words', 1, '0 (0%)', '0 (0%)', '1 (100%)'],
  ]);
});

test('a claim is fitted when it does worse without the fit, and only then', () => {
  const claims = (...values) =>
    values.map((predicted, id) => judge.figure({ id: `${id}`, claim: '', published: 10, predicted }));
  const marked = markFitted(claims(10, 15, 10, 30), claims(15, 30, 11, 10));
  expect(marked.map(({ fitted }) => fitted)).toEqual([true, true, false, false]);
});

test('a peak is reached at the first whole number of threads', () => {
  const points = [1, 4, 8].map((x) => ({ series: 'rate', x, y: Math.min(x, 4) + x / 100 }));
  expect([reaches(points, 'rate'), reaches(points, 'rate', 0.6), reaches(points, 'rate', 0.1)]).toEqual([4, 3, 1]);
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
