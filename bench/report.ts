import { execSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { gather, MOST_RUNS } from '../src/report/data/gather.js';
import { shrunk } from '../src/report/data/shrink.js';
import { htmlOf } from '../src/report/html.js';
import { report } from '../src/report/report.js';
import { reportPage } from '../src/report/view/page.js';
import { scratchFolder } from '../src/support/cleanup.js';
import { wideStore, wideTrace } from '../test/report/largest.js';
import type { Figure } from './bench.js';

const [MOST_BYTES, MOST_SECONDS] = [5e6, 2];
const EVENTS = 2_000_000;

/** CPU time of the page's own thread, from opening the file until its last chart is drawn. */
async function drawingSeconds(path: string): Promise<number> {
  const executablePath = execSync('command -v chromium', { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu'] });
  try {
    const page = await browser.newPage();
    const session = await page.context().newCDPSession(page);
    await session.send('Performance.enable', { timeDomain: 'threadTicks' });
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('body[aria-busy=false]', { timeout: 120_000 });
    const { metrics } = await session.send('Performance.getMetrics');
    return Number(metrics.find(({ name }) => name === 'ThreadTime')?.value);
  } finally {
    await browser.close();
  }
}

async function* figuresOf(job: string, path: string): AsyncIterable<Figure> {
  const [{ size }, seconds] = [statSync(path), await drawingSeconds(path)];
  const target = { atMost: 1 };
  yield { job: `${job}: size`, value: size / MOST_BYTES, unit: 'x 5 MB', target, basis: `${size} bytes` };
  yield {
    job: `${job}: drawing`,
    value: seconds / MOST_SECONDS,
    unit: 'x 2 s',
    target,
    basis: `${seconds.toFixed(2)} s`,
  };
}

/** A page holds aggregates, so its cost is set by how many sites, operations, threads and runs there are. */
export async function* reports(): AsyncIterable<Figure> {
  const scratch = scratchFolder();
  const [output, db] = [`${scratch.path}/report.html`, `${scratch.path}/runs.db`];
  try {
    await report({ traces: [wideTrace(EVENTS)], machines: ['optane-100'], fixes: 1, db, output });
    yield* figuresOf('report of a wide trace', output);
    const { store, summaries } = await wideStore(100, MOST_RUNS / 100);
    const data = shrunk({ ...(await gather(store, summaries)), crashes: [] });
    writeFileSync(output, htmlOf(reportPage(data), { report: data }));
    yield* figuresOf(`report of ${MOST_RUNS} wide runs`, output);
  } finally {
    scratch.remove();
  }
}
