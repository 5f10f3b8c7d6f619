import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { papersPage } from '../../bench/papers/page.js';
import { differences } from '../../bench/papers/results.js';
import { studyNames } from '../../src/studies/reproduce.js';
import { packagePath } from '../../src/support/package.js';

const read = (name) => readFileSync(packagePath('docs/tables', name), 'utf8');
const kept = JSON.parse(read('papers.json'));

test('the page of results is that of the file, which has every study', () => {
  expect(read('papers.md')).toBe(papersPage(kept));
  expect(kept.map(({ study }) => study)).toEqual(studyNames());
});

test('every figure that misses says why', () => {
  const claims = kept.flatMap((study) => study.claims);
  expect(claims.filter(({ kind, verdict, cause }) => kind === 'figure' && verdict === 'miss' && !cause)).toEqual([]);
});

test('the slow check sees any change in a workload, and more than noise in a recording', () => {
  const changed = (id, factor) =>
    kept.map((study) => ({
      ...study,
      claims: study.claims.map((claim) =>
        claim.id === id ? { ...claim, predicted: factor * claim.predicted } : claim,
      ),
    }));
  expect(differences(kept, changed('optane.read-latency', 1.01))).toHaveLength(1);
  expect(differences(kept, changed('pmdk.ycsb-scaling', 1.1))).toEqual([]);
  expect(differences(kept, changed('pmdk.ycsb-scaling', 2))).toHaveLength(1);
  expect(differences(kept, kept.slice(1))).toHaveLength(kept[0].claims.length);
});
