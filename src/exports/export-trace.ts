import { loadMachine } from '../machine/load.js';
import type { Memory } from '../machine/placement.js';
import type { Machine } from '../machine/schema.js';
import { refuseOverwriting } from '../support/output-file.js';
import { writeTrace } from '../trace/arrow/writer.js';
import { type Trace, traceWarnings } from '../trace/trace.js';
import { afterCaches } from './after-caches.js';
import { writeCallgrind } from './callgrind.js';
import { exportTimeline } from './chrome.js';
import { type ExportResult, exportEvents } from './events/export-events.js';
import { writeSpeedscope } from './speedscope.js';
import { stackCosts } from './stack-costs.js';
import { writeText } from './text-output.js';

const PROFILE_WRITERS = new Map([
  ['callgrind', writeCallgrind],
  ['speedscope', writeSpeedscope],
]);

export interface ExportOptions {
  /** Write the requests that pass the machine's caches, in place of the trace's own events. */
  afterCaches?: boolean;
  /** For `afterCaches`, the timeline and the profiles; the default machine when absent. */
  machine?: Machine;
  /** Whose requests `afterCaches` writes; `pm` when absent. */
  memory?: Memory;
}

/** Writes a trace in another format. The file appears whole or not at all. */
export async function exportTrace(
  trace: Trace,
  format: string,
  path: string,
  options: ExportOptions = {},
): Promise<ExportResult> {
  refuseOverwriting(path, [trace.name]);
  const machine = async (): Promise<Machine> => options.machine ?? loadMachine();
  if (/^(?:chrome|perfetto)$/i.test(format)) return exportTimeline(trace, await machine(), path);
  const writeProfile = PROFILE_WRITERS.get(format.toLowerCase());
  if (writeProfile) {
    return writeText(path, async (write) => {
      const costs = await stackCosts(trace, await machine());
      writeProfile(costs, write);
      return { events: costs.events, warnings: costs.warnings };
    });
  }
  const chosen = options.afterCaches ? afterCaches(trace, await machine(), options.memory) : trace;
  if (format.toLowerCase() !== 'arrow')
    return exportEvents(chosen, format, path, ['arrow', 'chrome', ...PROFILE_WRITERS.keys()]);
  const { events, info } = await writeTrace(chosen, path);
  return { events, warnings: traceWarnings(info) };
}
