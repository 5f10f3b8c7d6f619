import { InputError } from '../support/errors.js';
import type { Trace } from '../trace/trace.js';
import { quoted } from './bad-record.js';
import { type ForeignReader, foreignTrace } from './foreign-trace.js';
import type { OpenOptions } from './options.js';
import { formatsNamed, LINE_FORMATS } from './registry.js';
import type { Source } from './source.js';
import { type Sample, sampleOf } from './text/decode.js';
import { bestFits } from './text/detect.js';
import type { LineFormat } from './text/line-format.js';
import { lineReader } from './text/line-trace.js';
import { looksLike } from './text/scanner.js';

/** Detection reads on while it is in doubt: a log's first record may lie below much program output. */
const SAMPLE_BYTES = [1 << 15, 1 << 19, 1 << 23];

/** Files that are known, but hold nothing to replay. */
const HOPELESS: [RegExp, string][] = [
  [/^[RW] +\d+(,\d+){2,}$/i, 'is a Ramulator 2 trace of DRAM coordinates, which are not addresses'],
  [/^==\d+== Lackey/, 'has no events: Lackey needs --trace-mem=yes'],
  [/^==\d+== (pmemcheck|Number of stores not made)/, 'has no events: pmemcheck needs --log-stores=yes'],
];

function unrecognised(name: string, { lines }: Sample): InputError {
  const known = HOPELESS.find(([pattern]) => lines.some((line) => pattern.test(line.slice(0, 200).trim())));
  if (known) return new InputError(`${name} ${known[1]}`);
  const first = lines.findIndex((line) => /^\s*[^\s#]/.test(line));
  if (first < 0) return new InputError(`${name} has no events: it holds only comments and empty lines`);
  return new InputError(
    `${name} is in no known trace format: line ${first + 1} is ${quoted(lines[first].trim())}; ` +
      'name a format with --format, or describe the columns with --columns',
  );
}

async function csvReader(source: Source, sample: Sample, insist: boolean): Promise<ForeignReader | undefined> {
  const mayHaveHeader = insist || sample.lines.some((line) => /\bkind\b/i.test(line));
  return mayHaveHeader ? (await import('./columns/csv.js')).csvReader(source, sample, insist) : undefined;
}

async function chooseReader(source: Source, { format, columns }: OpenOptions): Promise<ForeignReader> {
  const { name } = source;
  const candidates = format === undefined ? LINE_FORMATS : formatsNamed(format);
  let sample = await sampleOf(source, SAMPLE_BYTES[0]);
  if (sample.isWhole && sample.lines.every((line) => line.trim() === '')) throw new InputError(`${name} is empty`);
  if (format?.toLowerCase() === 'arrow') throw new InputError(`${name} is not an Arrow file or stream`);
  if (columns !== undefined) {
    if (format !== undefined && candidates.length > 0) throw new InputError('give --format or --columns, not both');
    const { mappedFormat } = await import('./columns/mapped.js');
    return lineReader(source, mappedFormat(columns, sample.lines, name), sample.lines);
  }
  const isCsv = candidates.length === 0;
  const csv = format === undefined || isCsv ? await csvReader(source, sample, isCsv) : undefined;
  if (csv) return csv;
  const fitsOf = (): LineFormat[] =>
    candidates.length > 1
      ? bestFits(candidates, sample)
      : candidates.filter((only) => sample.lines.some((line) => looksLike(only, line)));
  let fits = fitsOf();
  for (const size of SAMPLE_BYTES.slice(1)) {
    if (fits.length === 1 || sample.isWhole || (fits.length > 1 && size === SAMPLE_BYTES.at(-1))) break;
    sample = await sampleOf(source, size);
    fits = fitsOf();
  }
  if (fits.length > 1) {
    const names = fits.map((fit) => fit.name);
    throw new InputError(
      `${name} could be ${names.join(' or ')}; say which with --format ${names.join(' or --format ')}`,
    );
  }
  const chosen = fits[0] ?? (format === undefined ? undefined : candidates[0]);
  if (chosen) return lineReader(source, chosen, sample.lines);
  (await import('./columns/csv.js')).refuseHalfHeader(name, sample);
  throw unrecognised(name, sample);
}

/** Opens a trace in a text format, told from its content unless the options name it. */
export async function openText(source: Source, options: OpenOptions): Promise<Trace> {
  return foreignTrace(source, options, await chooseReader(source, options));
}
