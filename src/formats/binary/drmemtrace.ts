import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, withFile } from '../../support/errors.js';
import { type Trace, traceInfo } from '../../trace/trace.js';
import { type ForeignReader, foreignTrace, toldFromContent } from '../foreign-trace.js';
import type { OpenOptions } from '../options.js';
import { InstructionThreads } from '../readers/instruction-threads.js';
import { Source } from '../source.js';
import { PERSISTENCE } from '../text/line-format.js';
import { addAbsentFeatures } from '../text/line-trace.js';
import { type BinaryFormat, HEAD_BYTES } from './binary-format.js';
import { EntryCursor, entryBytes, firstTime } from './drmemtrace-entries.js';

const NAME = 'drmemtrace';
const THREAD_FILE = /^drmemtrace\..*\.trace(?:\.\w+)?$/;

interface ThreadFile {
  source: Source;
  bytes: number;
  time: bigint;
}

function threadFile(source: Source, head: Buffer): ThreadFile {
  const bytes = entryBytes(head);
  if (!bytes) throw new InputError(`${source.name} does not start with a drmemtrace header`);
  return { source, bytes, time: firstTime(head, bytes) };
}

/** Several files are merged by their time stamps, as DynamoRIO's own tools do. */
function mergingReader(files: readonly ThreadFile[]): ForeignReader {
  return {
    info: traceInfo(NAME, { unrecorded: ['values', ...PERSISTENCE.filter((feature) => feature !== 'flushes')] }),
    async *read(sink, reject): AsyncIterable<void> {
      const to = { sink, reject, threads: new InstructionThreads(sink) };
      const prefixOf = (source: Source): string => (files.length > 1 ? `${basename(source.path)}: ` : '');
      const cursors = files.map(
        ({ source, bytes, time }) => new EntryCursor(source, bytes, time, prefixOf(source), to),
      );
      // The earliest is last. Among equals, so is the first file.
      const waiting = cursors.toSorted((a, b) => Number(a.time - b.time)).reverse();
      try {
        for (let cursor = waiting.pop(); cursor; cursor = waiting.pop()) {
          const hasMore = await cursor.advance(waiting.at(-1)?.time);
          const { time } = cursor;
          if (hasMore) waiting.splice(waiting.findLastIndex((other) => other.time >= time) + 1, 0, cursor);
          yield;
        }
      } finally {
        for (const cursor of cursors) await cursor.close();
      }
      to.threads.finish();
      addAbsentFeatures(['flushes'], sink);
    },
  };
}

export const drmemtrace: BinaryFormat = {
  name: NAME,
  fits: (head) => entryBytes(head) !== undefined,
  reader: (source, head) => mergingReader([threadFile(source, head)]),
};

/** Opens the folder that DynamoRIO writes, with a file for each thread. Returns nothing for any other folder. */
export async function openDrmemtraceFolder(path: string, options: OpenOptions): Promise<Trace | undefined> {
  const folder = existsSync(join(path, 'trace/')) ? join(path, 'trace') : path;
  const names = withFile('read', folder, () => readdirSync(folder)).filter((name) => THREAD_FILE.test(name));
  if (names.length === 0) {
    if (!existsSync(join(path, 'raw', 'modules.log'))) return undefined;
    throw new InputError(`${path} holds a raw drmemtrace; convert it first with: drraw2trace -indir FOLDER`);
  }
  const files: ThreadFile[] = [];
  for (const name of names.sort()) {
    const file = join(folder, name);
    // A source keeps the head that it has unpacked, and there may be thousands of threads.
    files.push(threadFile(new Source(file, file), await new Source(file, file).head(HEAD_BYTES)));
  }
  const content = {
    name: path,
    async *chunks(): AsyncIterable<Buffer> {
      for (const { source } of files) yield* source.chunks();
    },
  };
  const reader = mergingReader(files);
  return foreignTrace(content, options, options.format === undefined ? toldFromContent(reader) : reader);
}
