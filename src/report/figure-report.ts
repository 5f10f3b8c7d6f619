import { writeWhole } from '../support/output-file.js';
import type { Page } from './blocks.js';
import { htmlOf } from './html.js';

export type { Block, Figure, Page, TableBlock } from './blocks.js';

/** Writes headings, text, tables and Vega-Lite figures as one HTML file that works offline. */
export async function writeFigureReport(path: string, page: Page): Promise<void> {
  await writeWhole(path, (file) => file.write(htmlOf(page, { page })));
}
