import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import type { BinaryFormat } from './binary/binary-format.js';
import { champsim, champsimCloudsuite } from './binary/champsim.js';
import { drmemtrace } from './binary/drmemtrace.js';
import { din, extendedDin } from './readers/dinero.js';
import { dramsim3 } from './readers/dramsim3.js';
import { dramsys } from './readers/dramsys.js';
import { drmemtraceView } from './readers/drmemtrace-view.js';
import { lackey } from './readers/lackey.js';
import { mumak } from './readers/mumak.js';
import { nvmain } from './readers/nvmain.js';
import { perfMem } from './readers/perf-mem.js';
import { pinatrace } from './readers/pinatrace.js';
import { pmemcheck } from './readers/pmemcheck.js';
import { ramulatorCpu, ramulatorLoadStore, ramulatorMemory, ramulatorUnfiltered } from './readers/ramulator.js';
import { vans } from './readers/vans.js';
import { vinter } from './readers/vinter.js';
import { whisper } from './readers/whisper.js';
import { witcher } from './readers/witcher.js';
import { zsim, zsimLines, zsimUnfiltered } from './readers/zsim.js';
import type { LineFormat } from './text/line-format.js';

export const LINE_FORMATS: readonly LineFormat[] = [
  pinatrace,
  pmemcheck,
  whisper,
  mumak,
  witcher,
  vinter,
  lackey,
  din,
  extendedDin,
  ramulatorMemory,
  ramulatorCpu,
  ramulatorUnfiltered,
  ramulatorLoadStore,
  dramsim3,
  nvmain,
  vans,
  zsim,
  zsimLines,
  zsimUnfiltered,
  dramsys,
  drmemtraceView,
  perfMem,
];

export const BINARY_FORMATS: readonly BinaryFormat[] = [drmemtrace, champsim, champsimCloudsuite];

/** Names that leave the choice among several formats to the content. */
const FAMILIES: Readonly<Record<string, readonly LineFormat[]>> = {
  pin: [pinatrace],
  zsim: [zsim, zsimUnfiltered],
  dinero: [din, extendedDin],
  ramulator: [ramulatorMemory, ramulatorCpu, ramulatorUnfiltered, ramulatorLoadStore],
};

const OWN_FORMATS = ['arrow', 'csv'];

export const IMPORT_FORMATS: readonly string[] = [
  ...OWN_FORMATS,
  ...[...LINE_FORMATS, ...BINARY_FORMATS].map(({ name }) => name),
];

/** The line formats that `--format` stands for; none for our own, or a binary one. */
export function formatsNamed(given: string): readonly LineFormat[] {
  const wanted = given.toLowerCase();
  if (Object.hasOwn(FAMILIES, wanted)) return FAMILIES[wanted];
  if (IMPORT_FORMATS.includes(wanted)) return LINE_FORMATS.filter(({ name }) => name === wanted);
  throw new InputError(`unknown format "${given}"; ${suggest(given, IMPORT_FORMATS)}`);
}
