import { InputError } from '../support/errors.js';
import { openOwnTrace } from '../trace/arrow/reader.js';
import type { Trace } from '../trace/trace.js';

export interface OpenOptions {
  /** A format's name; detected from the content when absent. */
  format?: string;
  /** Go on past bad records, and count them in the trace's notes. */
  skipBad?: boolean;
  /** A column mapping for a home-made format. */
  columns?: string;
}

/** Opens a trace in any supported format. `-` is standard input. */
export async function openTrace(path: string, _options: OpenOptions = {}): Promise<Trace> {
  const trace = openOwnTrace(path);
  if (!trace) throw new InputError(`${path} is not a pmscope trace`);
  return trace;
}
