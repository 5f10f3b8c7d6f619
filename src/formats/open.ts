import { openOwnTrace } from '../trace/arrow/reader.js';
import { withSiteGlobs } from '../trace/site-globs.js';
import type { Trace } from '../trace/trace.js';
import type { OpenOptions } from './options.js';
import { isFolder, openSource } from './source.js';

export type { OpenOptions };

async function openAnyFormat(path: string, options: OpenOptions): Promise<Trace> {
  // Readers load only when needed, so that our own files open quickly.
  if (options.format !== undefined) (await import('./registry.js')).formatsNamed(options.format);
  if (isFolder(path) && options.columns === undefined && /^drmemtrace$/i.test(options.format ?? 'drmemtrace')) {
    const threads = await (await import('./binary/drmemtrace.js')).openDrmemtraceFolder(path, options);
    if (threads) return threads;
  }
  const source = await openSource(path);
  const start = (await source.head(6)).toString('latin1', 0, 6);
  const isFile = start === 'ARROW1';
  if (!isFile && !start.startsWith('\xff\xff\xff\xff'))
    return (await import('./open-foreign.js')).openForeign(source, options);
  const plain = await source.unpacked();
  const own = isFile ? openOwnTrace(plain.path, plain.name) : undefined;
  return own ?? (await import('./arrow/arrow-trace.js')).openForeignArrow(plain, options);
}

/** Opens a trace in any supported format. `-` is standard input. */
export async function openTrace(path: string, options: OpenOptions = {}): Promise<Trace> {
  return withSiteGlobs(await openAnyFormat(path, options), options);
}
