import { join } from 'node:path';
import { openTrace } from '../formats/open.js';
import { makeFolder } from '../support/folder.js';
import { packagePath } from '../support/package.js';
import { DEFAULT_MACHINES } from './data/runs.js';
import { type ReportOptions, type ReportResult, report } from './report.js';

export interface DemoResult extends ReportResult {
  /** The database that holds its runs. */
  db: string;
}

/** Counts, replays, stores, checks and reports the bundled recording. It writes `folder`/demo.html, and `db`. */
export async function demo(
  folder = 'reports',
  onProgress?: ReportOptions['onProgress'],
  db: string = join(folder, 'demo.db'),
): Promise<DemoResult> {
  makeFolder(folder);
  // Without its path, which means nothing to whoever the page is sent to.
  const trace = { ...(await openTrace(packagePath('traces', 'demo.arrow'))), name: 'demo.arrow' };
  const result = await report({
    traces: [trace],
    // Named, or the page would show whatever else the database holds of this trace.
    machines: DEFAULT_MACHINES,
    sources: [packagePath('examples')],
    output: join(folder, 'demo.html'),
    db,
    onProgress,
  });
  return { ...result, db };
}
