import { InputError } from '../support/errors.js';
import { refuseOverwriting } from '../support/output-file.js';
import { type WriteOptions, type WrittenTrace, writeTrace } from '../trace/arrow/writer.js';
import { withProgress } from '../trace/trace.js';
import { type OpenOptions, openTrace } from './open.js';
import { pathOfInput } from './source.js';

export interface ImportOptions extends OpenOptions, WriteOptions {
  onProgress?(events: number): void;
}

/** Converts a trace in any supported format to an Arrow trace. */
export async function importTrace(input: string, output: string, options: ImportOptions = {}): Promise<WrittenTrace> {
  if (output === '-' || output === '/dev/stdout')
    throw new InputError('an Arrow trace is written to a file; name one with -o');
  refuseOverwriting(output, [pathOfInput(input)]);
  const trace = await openTrace(input, options);
  return writeTrace(options.onProgress ? withProgress(trace, options.onProgress) : trace, output, options);
}
