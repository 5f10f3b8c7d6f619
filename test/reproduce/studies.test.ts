import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { logBarriers } from '../../src/studies/building-blocks/logging.js';
import { writeLatency } from '../../src/studies/building-blocks/optane/latency.js';
import { updateCosts } from '../../src/studies/building-blocks/updates.js';
import { pmscope, scratch } from '../support/harness.js';

const path = scratch();
const predictions = (claims) => Object.fromEntries(claims.map(({ id, predicted }) => [id.split('.').pop(), predicted]));

test("cache-line-tx gives the thesis's counts and a page, and goes on without PMDK", () => {
  const env = { ...process.env, PATH: path(), HOME: path(), XDG_CACHE_HOME: path() };
  const { claims, studies } = pmscope(['reproduce', 'cache-line-tx', '--json', '-o', path('study.html')], {
    env,
  }).json();
  expect(predictions(claims)).toMatchObject({
    'pair-cltx-single': 1,
    'pair-mcl-2txids': 2,
    'pair-undo': 3,
    'list-head-mcl-2txids-uncorrected': 20,
    'list-tail-mcl-2txids-uncorrected': 29,
    'list-tail-mcl-2txids': 58,
    'list-head-undo': 50,
    'list-tail-undo': 68,
    'glider-mcl-2txids-uncorrected': 5,
    'lines-mcl-txid': '2, 3, 6',
    'lines-mcl-fixed': '1, 2, 5',
  });
  expect(claims.filter(({ kind, verdict }) => kind !== 'figure' && verdict !== 'match')).toEqual([]);
  expect(claims.find(({ id }) => id === 'cache-line-tx.time-volatile').fitted).toBe(true);
  expect(studies[0].notes.at(-1)).toContain('was not recorded');
  expect(readFileSync(path('study.html'), 'utf8')).toContain('Figure 6.2');
});

test('the building blocks have their published barriers and lines', async () => {
  const claims = [...(await logBarriers()).claims, ...(await updateCosts()).claims];
  expect(predictions(claims)).toMatchObject({
    'barriers-classic': 2,
    'barriers-header': 2,
    'barriers-rawl': 1,
    'barriers-poplog': 1,
    'lines-cow': '2, 2, 3',
    'lines-log': '2, 2, 3',
    'lines-fam': '1, 2, 3',
    'persists-fam': 1,
  });
  expect(claims.filter(({ verdict }) => verdict === 'miss')).toEqual([]);
});

test('on Optane, persisting one line again and again is slow', async () => {
  expect((await writeLatency()).claims.map(({ verdict }) => verdict)).toEqual(['match', 'match', 'match']);
});

test.each([
  [['optain'], 'did you mean "optane"'],
  [['optane', '-o', path('absent', 'page.html')], 'cannot write'],
])('reproduce %j is refused before any work', (args, message) => {
  expect(pmscope(['reproduce', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
