import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';
import { needs } from '../support/harness.js';

export const MARKUP = '</script><img src=x onerror=alert(1)><b>"&amp;\\';

/** Opens files in Chromium. A test fails if its page logs an error or warning, opens a dialog or makes a request. */
export function useBrowser() {
  needs('chromium', 'command -v chromium');
  let browser = null;
  let opened = [];
  afterEach(async () => {
    const pages = opened;
    opened = [];
    for (const { page } of pages) await page.context().close();
    expect(pages.flatMap(({ faults }) => faults)).toEqual([]);
  });
  afterAll(() => browser?.close());
  return async (path, options = {}, hash = '') => {
    browser ??= await chromium.launch({
      executablePath: execSync('command -v chromium', { encoding: 'utf8' }).trim(),
      args: ['--disable-gpu', '--disable-quic'],
    });
    const page = await (await browser.newContext({ viewport: { width: 1100, height: 900 }, ...options })).newPage();
    page.setDefaultTimeout(120_000);
    const [url, faults] = [pathToFileURL(path).href, []];
    opened.push({ page, faults });
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('request', (request) => request.url().startsWith(url) || faults.push(`request: ${request.url()}`));
    await page.goto(url + hash);
    await drawn(page);
    return page;
  };
}

export function drawn(page) {
  return page.waitForSelector('body[aria-busy=false]');
}

export function cardOf(page, title) {
  return page.locator('.card', { has: page.getByRole('heading', { name: title, exact: true }) });
}

export async function choose(page, name, value) {
  await page.selectOption(`select[name="${name}"]`, value);
  await drawn(page);
}

/** Clicks one of a card's save buttons, and returns what was saved. */
export async function saved(page, title, button) {
  const click = cardOf(page, title).getByRole('button', { name: button, exact: true }).click();
  const [download] = await Promise.all([page.waitForEvent('download'), click]);
  return readFileSync(await download.path(), 'utf8').replace(/^\ufeff/, '');
}
