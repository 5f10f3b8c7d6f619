import { readFileSync } from 'node:fs';
import { compile } from 'vega-lite';
import { expect, test } from 'vitest';
import { CHART_LOGGER } from '../../src/report/chart-logger.js';
import { writeFigureReport } from '../../src/report/figure-report.js';
import { writeFigureSvgs } from '../../src/report/svg.js';
import { scratch } from '../support/harness.js';
import { cardOf, MARKUP, saved, useBrowser } from './browser.js';

const path = scratch();
const open = useBrowser();
const values = [
  { name: MARKUP, ns: 3 },
  { name: '=1+1', ns: 20 },
];
const encoding = { x: { field: 'ns', type: 'quantitative' }, y: { field: 'name', type: 'nominal' } };
const figure = { type: 'figure', title: 'Bars', spec: { data: { values }, mark: 'bar', encoding } };
const rows = [
  ['a', 9],
  [MARKUP, null],
  ['c', 1000],
];

test('a page of figures draws, sorts and saves, and shows markup as text', async () => {
  const table = { type: 'table', title: 'Rows', columns: ['name', 'ns'], rows };
  await writeFigureReport(path('page.html'), {
    title: MARKUP,
    blocks: [{ type: 'text', text: MARKUP }, figure, table],
  });
  const page = await open(path('page.html'));
  expect(await page.locator('h1, main > p').allTextContents()).toEqual([MARKUP, MARKUP]);
  expect(await page.locator('.mark-rect.role-mark path').count()).toBe(2);
  await page.locator('.mark-rect.role-mark path').first().hover();
  expect(await page.locator('#vg-tooltip-element').textContent()).toContain(MARKUP);
  expect(await page.locator('img, b').count()).toBe(0);

  const sorted = async () => {
    await cardOf(page, 'Rows').getByRole('button', { name: 'ns' }).click();
    return page.locator('main td.number').allTextContents();
  };
  expect(await sorted()).toEqual(['1,000', '9', '']);
  expect(await sorted()).toEqual(['9', '1,000', '']);

  expect(await saved(page, 'Bars', 'CSV')).toContain(`"'=1+1",20`);
  expect(await saved(page, 'Bars', 'SVG')).toMatch(/^<svg.*>Bars<\/text>/s);
  const spec = JSON.parse(await saved(page, 'Bars', 'Spec'));
  expect(spec.data.values).toEqual(values);
  expect(compile(spec, { logger: CHART_LOGGER }).spec.marks[0].type).toBe('rect');
});

test('figures of one title are written to different SVG files', async () => {
  const files = await writeFigureSvgs(path('svg'), [figure, figure]);
  expect(files).toEqual([path('svg', 'bars.svg'), path('svg', 'bars-2.svg')]);
  expect(readFileSync(files[1], 'utf8')).toContain('&lt;/script&gt;');
});
