import { join } from 'node:path';
import { openTrace } from '../formats/open.js';
import { scratchFolder } from '../support/cleanup.js';
import { makeFolder } from '../support/folder.js';
import { packagePath } from '../support/package.js';
import { type ReportOptions, type ReportResult, report } from './report.js';

const DEMO_TRACE = packagePath('traces', 'demo.arrow');

/** Counts, replays, stores, checks and reports the bundled recording. It leaves only `folder`/demo.html. */
export async function demo(folder = 'reports', onProgress?: ReportOptions['onProgress']): Promise<ReportResult> {
  makeFolder(folder);
  // Without its path, which means nothing to whoever the page is sent to.
  const trace = { ...(await openTrace(DEMO_TRACE)), name: 'demo.arrow' };
  const scratch = scratchFolder();
  try {
    return await report({
      traces: [trace],
      db: join(scratch.path, 'demo.db'),
      output: join(folder, 'demo.html'),
      onProgress,
    });
  } finally {
    scratch.remove();
  }
}
