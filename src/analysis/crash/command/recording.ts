import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { scratchFolder } from '../../../support/cleanup.js';
import { InputError } from '../../../support/errors.js';
import type { Trace } from '../../../trace/trace.js';
import type { Pool, Pools } from '../pools.js';
import { Interrupted } from '../stops.js';
import { type ImageToJudge, printedWithout, type RecoveryCommand } from './command.js';
import { withoutShell } from './placeholders.js';
import type { Exit } from './shell.js';

/** A program takes this many times as long under the recorder, at the most. */
const SLOWDOWN = 30;
const LEAST_SECONDS = 60;

/** Why a recording does not show what the command does. */
export class Unrecordable extends Error {}

/** A part of a pool that was read or written other than through a recorded mapping. */
export interface FileAccess {
  writes: boolean;
  pool: Pool;
  from: number;
  to: number;
}

export interface RecordedRun {
  /** One for each process that used a pool. */
  traces: Trace[];
  accesses: FileAccess[];
}

/** The pool behind a region of a recorded run. */
export function poolNamed({ files }: Pools, regionName: string): Pool {
  const pool = files.get(basename(regionName));
  if (!pool) throw new Unrecordable(`it maps ${basename(regionName)}, which is not the file of a pool`);
  return pool;
}

/** The recorder's file log has a line for each access: r or w, the inode, the offset and the length. */
function accessesIn(log: string, pools: readonly Pool[], inodes: readonly number[]): FileAccess[] {
  if (!existsSync(log)) throw new Unrecordable('the recorder kept no log of its files');
  const byInode = new Map(inodes.map((inode, index) => [inode, pools[index]]));
  return readFileSync(log, 'latin1')
    .split('\n')
    .flatMap((line) => {
      if (line === '?') throw new Unrecordable('it uses asynchronous input and output');
      const [verb, inode, offset, length] = line.split(' ');
      const pool = byInode.get(Number(inode));
      return pool ? [{ writes: verb === 'w', pool, from: Number(offset), to: Number(offset) + Number(length) }] : [];
    });
}

/**
 * Records the command on an image, and lends the traces to `use`. `native` is how it ran without the recorder.
 * With `values` the traces can be crashed in turn.
 */
export async function recordCommand<T>(
  command: RecoveryCommand,
  subject: ImageToJudge,
  { native, values }: { native: Exit; values: boolean },
  use: (run: RecordedRun) => Promise<T>,
): Promise<T> {
  if (native.limit) throw new Unrecordable(`on some images ${command.problemOf(native)}`);
  const work = scratchFolder();
  const [output, fileLog, printed] = ['trace.arrow', 'files', 'printed'].map((name) => join(work.path, name));
  const stdout = openSync(printed, 'w');
  const stop = new AbortController();
  const kill = (): void => stop.abort('SIGKILL');
  const timer = setTimeout(
    kill,
    1000 * Math.min(2 ** 20, Math.max(LEAST_SECONDS, SLOWDOWN * command.spec.timeoutSeconds)),
  );
  command.halt?.addEventListener('abort', kill);
  try {
    const { traces, accesses } = await command.withFiles(subject, async (variables, copy) => {
      const { record } = await import('../../../record/record.js');
      // Starting a shell under the recorder takes about as long as a small recovery.
      const plain = withoutShell(command.spec.text, variables);
      const recording = await record({
        command: plain?.words ?? ['/bin/sh', '-c', command.script],
        env: plain?.env ?? variables,
        output,
        fileLog,
        pm: [copy.folder],
        values,
        annotations: values,
        timing: false,
        stop: stop.signal,
        stdio: ['ignore', stdout, 'ignore'],
      }).catch((error: unknown) => {
        throw error instanceof InputError ? new Unrecordable(error.message) : error;
      });
      if (command.halt?.aborted) throw new Interrupted();
      if (stop.signal.aborted) throw new Unrecordable('it takes too long under the recorder');
      if (!copy.isInPlace) throw new Unrecordable('it moves, replaces or resizes the file of a pool');
      const printsAlike =
        command.spec.role === 'checker' || printedWithout(readFileSync(printed), copy.folder).equals(native.printed);
      if (native.status === 0 ? recording.status !== 0 || !printsAlike : recording.status === 0) {
        const cut = recording.traces.find((trace) => trace.cut)?.cut;
        throw new Unrecordable(`it behaves differently under the recorder${cut ? ` (${cut})` : ''}`);
      }
      return { ...recording, accesses: accessesIn(fileLog, [...subject.image.layout.files.values()], copy.inodes) };
    });
    const { openTrace } = await import('../../../formats/open.js');
    return await use({ traces: await Promise.all(traces.map(({ path }) => openTrace(path))), accesses });
  } finally {
    clearTimeout(timer);
    command.halt?.removeEventListener('abort', kill);
    closeSync(stdout);
    work.remove();
  }
}
