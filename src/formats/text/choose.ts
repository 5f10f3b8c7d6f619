import { InputError } from '../../support/errors.js';
import { quoted } from '../bad-record.js';
import { type ForeignReader, toldFromContent } from '../foreign-trace.js';
import type { OpenOptions } from '../options.js';
import { formatsNamed, LINE_FORMATS } from '../registry.js';
import type { Source } from '../source.js';
import { type Sample, sampleOf } from './decode.js';
import { bestFits, doubtAbout } from './detect.js';
import type { Doubt } from './doubts.js';
import type { LineFormat } from './line-format.js';
import { lineReader } from './line-trace.js';
import { looksLike } from './scanner.js';

/** Detection reads on while it is in doubt: a log's first record may lie below much program output. */
const SAMPLE_BYTES = [1 << 15, 1 << 19, 1 << 23];

/** Files that are known, but hold nothing to replay. */
const HOPELESS: [RegExp, string][] = [
  [/^# PID, TID, IP, ADDR/, "has perf mem's header, but no row with the fields that it lists, in that order"],
  [/^[RW] +\d+(,\d+){2,}$/i, 'is a Ramulator 2 trace of DRAM coordinates, which are not addresses'],
  [/^# Overhead\s.*Memory access/, "is perf's summary, which has no order; save the samples with: perf mem report -D"],
  [/^==\d+== Lackey/, 'has no events: Lackey needs --trace-mem=yes'],
  [/^==\d+== (pmemcheck|Number of stores not made)/, 'has no events: pmemcheck needs --log-stores=yes'],
];

async function unrecognised(name: string, sample: Sample): Promise<InputError> {
  const { lines } = sample;
  const known = HOPELESS.find(([pattern]) => lines.some((line) => pattern.test(line.slice(0, 200).trim())));
  if (known) return new InputError(`${name} ${known[1]}`);
  (await import('../columns/csv.js')).refuseHalfHeader(name, sample);
  const first = lines.findIndex((line) => /^\s*[^\s#]/.test(line));
  if (first < 0)
    return new InputError(
      `${name} has no events: it holds only comments and empty lines; if those are its records, give --columns`,
    );
  return new InputError(
    `${name} is in no known trace format: line ${first + 1} is ${quoted(lines[first].trim())}; ` +
      'name a format with --format, or describe the columns with --columns',
  );
}

async function csvReader(source: Source, sample: Sample, insist: boolean): Promise<ForeignReader | undefined> {
  const mayHaveHeader = insist || sample.lines.some((line) => /\bkind\b/i.test(line));
  return mayHaveHeader ? (await import('../columns/csv.js')).csvReader(source, sample, insist) : undefined;
}

function refusal(name: string, format: LineFormat, { why, columns }: Doubt): InputError {
  return new InputError(
    `${name} fits ${format.name}, but ${why}; ` +
      `give --format ${format.name} to read it so, or describe its fields, as in --columns ${columns}`,
  );
}

/** The one format that fits, with the sample that shows it. The format is absent if none does. */
async function settle(
  source: Source,
  candidates: readonly LineFormat[],
  first: Sample,
  isNamed: boolean,
): Promise<{ sample: Sample; format?: LineFormat; doubt?: Doubt }> {
  const judge = (sample: Sample): { sample: Sample; fits: LineFormat[]; doubt?: Doubt } => {
    const fits =
      candidates.length > 1
        ? bestFits(candidates, sample)
        : candidates.filter((only) => sample.lines.some((line) => looksLike(only, line)));
    return { sample, fits, doubt: fits.length === 1 && !isNamed ? doubtAbout(fits[0], sample) : undefined };
  };
  let { sample, fits, doubt } = judge(first);
  for (const size of SAMPLE_BYTES.slice(1)) {
    const isSettled = fits.length === 1 && (!doubt || doubt.isSlight);
    if (isSettled || sample.isWhole || (fits.length > 0 && size === SAMPLE_BYTES.at(-1))) break;
    ({ sample, fits, doubt } = judge(await sampleOf(source, size)));
  }
  if (fits.length > 1) {
    const names = fits.map((fit) => fit.name);
    throw new InputError(
      `${source.name} could be ${names.join(' or ')}; say which with --format ${names.join(' or --format ')}, ` +
        'or describe its fields with --columns',
    );
  }
  if (doubt && !doubt.isSlight) throw refusal(source.name, fits[0], doubt);
  return { sample, format: fits[0], doubt };
}

/** The reader for a text file, told from its content unless the options name it. */
export async function textReader(source: Source, { format, columns }: OpenOptions): Promise<ForeignReader> {
  const { name } = source;
  const candidates = format === undefined ? LINE_FORMATS : formatsNamed(format);
  const sample = await sampleOf(source, SAMPLE_BYTES[0]);
  if (sample.isWhole && sample.lines.every((line) => line.trim() === '')) throw new InputError(`${name} is empty`);
  if (format?.toLowerCase() === 'arrow') throw new InputError(`${name} is not an Arrow file or stream`);
  if (columns !== undefined) {
    if (format !== undefined && candidates.length > 0) throw new InputError('give --format or --columns, not both');
    const { mappedFormat } = await import('../columns/mapped.js');
    return lineReader(source, mappedFormat(columns, sample.lines, name), sample.lines);
  }
  const isCsv = candidates.length === 0;
  const csv = format === undefined || isCsv ? await csvReader(source, sample, isCsv) : undefined;
  if (csv) return csv;
  const settled = await settle(source, candidates, sample, format !== undefined);
  const chosen = settled.format ?? (format === undefined ? undefined : candidates[0]);
  if (!chosen) throw await unrecognised(name, settled.sample);
  const reader = lineReader(source, chosen, settled.sample.lines);
  const { doubt } = settled;
  if (doubt) reader.info.notes.push(`${doubt.why}; to read it so, give --columns ${doubt.columns}`);
  return chosen.name === format?.toLowerCase() ? reader : toldFromContent(reader);
}
