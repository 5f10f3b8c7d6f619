import { StringTable } from '../../trace/trace.js';
import { BadRecord } from '../bad-record.js';
import { EventSink } from '../sink.js';
import type { Sample } from './decode.js';
import { type Doubt, fieldsOf } from './doubts.js';
import type { LineFormat } from './line-format.js';
import { lineInfo } from './line-trace.js';
import { LineScanner, looksLike } from './scanner.js';

const STEP_BYTES = 2048;
/** A format is given up once its bad records outnumber its good ones by this many. */
const PATIENCE = 30;

/** Records read, less the bad ones; 0 when the format does not fit. */
function score(format: LineFormat, { bytes, lines, isWhole }: Sample): number {
  if (!lines.some((line) => looksLike(format, line))) return 0;
  const sink = new EventSink(lineInfo(format, lines), new StringTable(), new StringTable(), STEP_BYTES);
  let bad = 0;
  const scanner = new LineScanner(format, lines, sink, (problem) => {
    if (!(problem instanceof BadRecord)) throw problem;
    bad++;
  });
  for (let at = 0; at < bytes.length && bad < scanner.records + PATIENCE; at += STEP_BYTES) {
    scanner.feed(bytes.subarray(at, at + STEP_BYTES));
    Array.from(sink.drain());
  }
  if (isWhole) scanner.finish();
  const { records, titles } = scanner;
  // Half a point keeps a format in the running when it has as many bad records as good ones.
  return records >= Math.max(1, bad + titles) ? records - bad + 0.5 : 0;
}

/** The formats that read the sample best: none, one, or several that fit it equally. */
export function bestFits(formats: readonly LineFormat[], sample: Sample): LineFormat[] {
  const scores = formats.map((format) => score(format, sample));
  const best = Math.max(...scores);
  const tied = formats.filter((_, index) => best > 0 && scores[index] === best);
  const outranked = tied.flatMap((format) => format.outranks?.(sample.lines) ?? []);
  return tied.filter(({ name }) => !outranked.includes(name));
}

/** Why the sample may mean something else, though the format reads it. */
export function doubtAbout(format: LineFormat, { lines }: Sample): Doubt | undefined {
  return format.doubt?.(lines.filter((line) => looksLike(format, line)).map(fieldsOf), lines);
}
