import { InputError } from '../support/errors.js';
import type { Trace } from '../trace/trace.js';
import { HEAD_BYTES } from './binary/binary-format.js';
import { type ForeignReader, foreignTrace, toldFromContent } from './foreign-trace.js';
import type { OpenOptions } from './options.js';
import { BINARY_FORMATS } from './registry.js';
import type { Source } from './source.js';
import { textReader } from './text/choose.js';

async function chooseReader(source: Source, options: OpenOptions): Promise<ForeignReader> {
  const wanted = options.format?.toLowerCase();
  const head = (await source.head(HEAD_BYTES)).subarray(0, HEAD_BYTES);
  const named = BINARY_FORMATS.find(({ name }) => name === wanted);
  if (named && options.columns !== undefined) throw new InputError('give --format or --columns, not both');
  const fitting = BINARY_FORMATS.find((format) => format.fits(head));
  if (wanted === undefined && options.columns === undefined && fitting) {
    return toldFromContent(fitting.reader(source, head));
  }
  return named ? named.reader(source, head) : textReader(source, options);
}

/** Opens a trace in any format but Arrow, told from its content unless the options name it. */
export async function openForeign(source: Source, options: OpenOptions): Promise<Trace> {
  return foreignTrace(source, options, await chooseReader(source, options));
}
