import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { replayAndStore } from '../../src/jobs/store-runs.js';
import { loadMachine } from '../../src/machine/load.js';
import { demo } from '../../src/report/demo.js';
import { query } from '../../src/results/query.js';
import { withStore } from '../../src/results/store/store.js';
import { packagePath } from '../../src/support/package.js';
import { pmscope, scratch } from '../support/harness.js';
import { cardOf, useBrowser } from './browser.js';
import { program } from './program.js';

const path = scratch();

test('the demo needs no other program, and leaves its page and its runs and nothing else', () => {
  mkdirSync(path('home'));
  const env = { PATH: '', HOME: path('home'), TMPDIR: path('home') };
  const { status, stdout, stderr } = pmscope(['demo'], { cwd: path(), env });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('Open reports/demo.html');
  expect(readdirSync(path(), { recursive: true }).sort()).toEqual([
    'home',
    'reports',
    'reports/demo.db',
    'reports/demo.html',
  ]);
  expect(readFileSync(path('reports/demo.html'), 'utf8')).not.toContain(packagePath('examples'));

  const [, sql, table] = /^pmscope query --db reports\/demo.db "(.*)"\n((?:.+\n)+)/m.exec(stdout);
  expect(table).toMatch(/ledger\.c:\d+/);
  expect(pmscope(['query', '--db', 'reports/demo.db', sql], { cwd: path() }).stdout).toBe(table);
});

test('another database gets the runs, beside those that it has', async () => {
  const db = path('home', 'mine.db');
  await withStore(db, 'write', async (store) => replayAndStore(store, program(), [await loadMachine()]));
  const { data } = await demo(path('home'), undefined, db);
  expect(data.traces.map(({ name }) => name)).toEqual(['demo.arrow']);
  expect(query('SELECT trace, count(*) FROM runs GROUP BY trace', { db }).rows).toEqual([
    ['app', 1],
    ['demo.arrow', 4],
  ]);
  expect(readdirSync(path('home')).sort()).toEqual(['demo.html', 'mine.db']);
});

describe('its page', () => {
  const open = useBrowser();

  test('opens with an answer and a fix', async () => {
    const page = await open(path('reports', 'demo.html'));
    expect(await page.textContent('.lead')).toMatch(/is the costliest operation: it takes .* on optane-100/);
    expect(await page.locator('ol li').count()).toBeGreaterThan(0);
    expect(await cardOf(page, 'examples/ledger/ledger.c').textContent()).toContain('Unchanged since the recording');
    expect(await cardOf(page, 'Time against DRAM').locator('.mark-symbol.role-mark path').count()).toBeGreaterThan(3);
    expect(await page.locator('.figure:not(:has(.role-mark > *))').count()).toBe(0);
  });
});
