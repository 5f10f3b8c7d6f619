import { binaryKind, decodeNarrow, iconv, wideEncoding } from '../../support/encoding.js';
import { InputError } from '../../support/errors.js';
import { type Source, takeBytes } from '../source.js';

export const LEGACY_TEXT_NOTE = 'some names are not UTF-8, and were read as Windows-1252';

/** The start of a file, from which its format is told. */
export interface Sample {
  bytes: Buffer;
  /** Whole lines only, unless there is just one. */
  lines: string[];
  isWhole: boolean;
}

/** A text file's bytes, with UTF-16 and UTF-32 turned into UTF-8. */
export async function* narrowChunks(source: Source): AsyncIterable<Buffer> {
  const head = await source.head(1024);
  const binary = binaryKind(head);
  if (binary) throw new InputError(`${source.name} is not a trace: it is ${binary}`);
  const wide = wideEncoding(head);
  if (!wide) return yield* source.chunks();
  const decoder = iconv().getDecoder(wide);
  let held = '';
  for await (const chunk of source.chunks()) {
    const text = held + decoder.write(chunk);
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(held ? text.slice(0, -1) : text);
  }
}

/** Text whose lines end in `\n`, without byte-order marks or the end-of-file mark of DOS. */
export function plainText(bytes: Buffer): string {
  return decodeNarrow(bytes)
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '')
    .replace(/\r\r?\n|\r/g, '\n');
}

export async function sampleOf(source: Source, size: number): Promise<Sample> {
  const taken = await takeBytes(narrowChunks(source), size + 1);
  const isWhole = taken.length <= size;
  const bytes = taken.subarray(0, size);
  const lastEnd = isWhole ? -1 : Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r'));
  const lines = plainText(lastEnd < 0 ? bytes : bytes.subarray(0, lastEnd)).split('\n');
  // pmemcheck's one line starts below its banner.
  if (lastEnd >= 0 && size - lastEnd > size / 2) lines.push(plainText(bytes.subarray(lastEnd + 1)));
  return { bytes, lines, isWhole };
}
