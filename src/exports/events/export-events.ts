import { breathe } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { KIND_NAMES } from '../../trace/kind-names.js';
import { type Trace, traceWarnings } from '../../trace/trace.js';
import { writeText } from '../text-output.js';
import { csv } from './csv.js';
import { din, extendedDin } from './dinero.js';
import type { ExportFormat } from './export-format.js';
import { dramsim3, nvmain, ramulatorLoadStore, ramulatorMemory, ramulatorUnfiltered, vans } from './simulators.js';

const FORMATS = [
  csv,
  din,
  extendedDin,
  nvmain,
  ramulatorMemory,
  ramulatorUnfiltered,
  ramulatorLoadStore,
  dramsim3,
  vans,
];

const EVENT_EXPORT_FORMATS: readonly string[] = FORMATS.map(({ name }) => name);

export interface ExportResult {
  /** Events of the trace that the file holds. */
  events: number;
  warnings: string[];
}

function formatNamed(given: string, others: readonly string[]): ExportFormat {
  const wanted = given.toLowerCase();
  const format = wanted === 'ramulator' ? ramulatorMemory : FORMATS.find(({ name }) => name === wanted);
  if (format) return format;
  throw new InputError(`cannot export to "${given}"; ${suggest(given, [...EVENT_EXPORT_FORMATS, ...others])}`);
}

function levelWarnings({ name, level }: ExportFormat, { info }: Trace): string[] {
  if (level === undefined || level === info.level) return [];
  return [
    level === 'memory'
      ? `${name} is read as requests to memory, but no cache has filtered these; --after-caches does that`
      : `${name} is read as a CPU's accesses, but a cache has already filtered these`,
  ];
}

/** Writes a trace's events in a text format. `otherFormats` are offered beside these for a wrong name. */
export function exportEvents(
  trace: Trace,
  formatName: string,
  path: string,
  otherFormats: readonly string[] = [],
): Promise<ExportResult> {
  const format = formatNamed(formatName, otherFormats);
  return writeText(path, async (write) => {
    const writer = format.writer(write, trace);
    const leftOut = KIND_NAMES.map(() => 0);
    let events = 0;
    for await (const batch of trace.batches()) {
      for (let row = 0; row < batch.length; row++) {
        if (writer.event(batch, row)) events++;
        else leftOut[batch.kind[row]]++;
      }
      await breathe();
    }
    if (events === 0) throw new InputError(`${trace.name} has no event that ${format.name} can hold`);
    const lost = leftOut.flatMap((count, kind) => (count > 0 ? [`${count} ${KIND_NAMES[kind]}`] : []));
    const notes = [...(writer.finish?.() ?? []), ...levelWarnings(format, trace)];
    if (lost.length > 0) notes.push(`left out, since ${format.name} has no record for them: ${lost.join(', ')}`);
    return { events, warnings: [...traceWarnings(trace.info), ...notes] };
  });
}
