import { mkdirSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pmscope, scratch } from '../support/harness.js';
import { useBrowser } from './browser.js';

const path = scratch();

test('the demo needs no other program, and leaves its page and nothing else', () => {
  mkdirSync(path('home'));
  const env = { PATH: '', HOME: path('home'), TMPDIR: path('home') };
  const { status, stdout, stderr } = pmscope(['demo'], { cwd: path(), env });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('Open reports/demo.html');
  expect(readdirSync(path(), { recursive: true }).sort()).toEqual(['home', 'reports', 'reports/demo.html']);
});

describe('its page', () => {
  const open = useBrowser();

  test('opens with an answer and a fix', async () => {
    const page = await open(path('reports', 'demo.html'));
    expect(await page.textContent('.lead')).toMatch(/is the costliest operation: it takes .* on optane-100/);
    expect(await page.locator('ol li').count()).toBeGreaterThan(0);
    expect(await page.locator('.figure:not(:has(.role-mark > *))').count()).toBe(0);
  });
});
