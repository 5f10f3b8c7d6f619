import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { quote } from 'shell-quote';
import { onAbort } from '../support/cleanup.js';
import { InputError, withFile } from '../support/errors.js';
import { refuseOverwriting } from '../support/output-file.js';
import { type WrittenTrace, writeTrace } from '../trace/arrow/writer.js';
import { type TraceInfo, traceInfo, traceWarnings } from '../trace/trace.js';
import { launch, valgrindFailure, workFolder } from './launch.js';
import { checkOptions, type RecordedTrace, type Recording, type RecordOptions, recordsWindow } from './options.js';
import { Outputs } from './outputs.js';
import { ProcessTrace, type RecordingContext } from './process-trace.js';
import { ProcessTree } from './process-tree.js';
import { findProgram, hostVariables } from './program.js';
import { SizeWarnings } from './size-warnings.js';
import { prepareRecorder, type Recorder } from './valgrind.js';

export type { RecordedTrace, Recording, RecordOptions } from './options.js';

type Settled = RecordOptions & { cwd: string; env: NodeJS.ProcessEnv };

interface Draft extends WrittenTrace {
  path: string;
  process: ProcessTrace;
}

function describeWindow({ skip = 0, calls }: RecordOptions): string {
  return `${calls ?? 'all'} calls of operations, after the first ${skip}`;
}

function describe(options: Settled, { version }: Recorder): TraceInfo {
  const {
    command,
    env,
    ops = [],
    pm = [],
    pmHeap = false,
    pmAlloc = [],
    dram = false,
    values = true,
    annotations = true,
    interleave = true,
    timing = true,
  } = options;
  const variables = Object.entries(env).filter(([name, value]) => /^(PMEM|GLIBC_TUNABLES)/.test(name) && value);
  return traceInfo('record', {
    unmapped: 'dram',
    ...(timing && { chains: true }),
    unrecorded: values ? [] : ['values', 'initial-contents'],
    provenance: {
      command: quote([...command]),
      environment: variables.map(([name, value]) => `${name}=${value}`).join(' '),
      valgrind: version,
      ops: ops.join(' '),
      pm: pm.join(' '),
      ...(pmHeap || pmAlloc.length > 0 ? { heap: pmHeap ? 'all of it' : `under ${pmAlloc.join(' ')}` } : {}),
      ...(recordsWindow(options) ? { window: describeWindow(options) } : {}),
      dram: dram ? 'recorded' : 'not recorded',
      annotations: annotations ? 'answered' : 'not answered',
      interleave: interleave ? 'at fences' : 'at time slices',
    },
  });
}

/**
 * The processes that used PM, the output's first. Wrappers such as a shell are dropped, unless nothing else ran. Every
 * process has a heap, so that counts only where something is flushed or fenced.
 */
function worthKeeping(drafts: Draft[], rootPid: number | undefined): Draft[] {
  const users = drafts.filter(({ process: { seen } }) => seen.pmAccesses > 0 && (seen.mappedFile || seen.persists));
  const main =
    users.find(({ process }) => process.seen.ranNamedFunction) ??
    users[0] ??
    drafts.find(({ process }) => process.seen.mappedFile || process.seen.ranNamedFunction) ??
    drafts.find(({ process }) => process.seen.strayFlushes.size > 0) ??
    drafts.findLast(({ process }) => process.pid === rootPid);
  return main ? [main, ...users.filter((draft) => draft !== main)] : [];
}

/** Runs the program, and writes a draft for each process that connects. */
async function run(
  recorder: Recorder,
  folder: string,
  options: Settled,
  outputs: Outputs,
): Promise<[ProcessTree, Draft[]]> {
  const server = createServer({ allowHalfOpen: false }).listen(join(folder, 'socket'));
  await once(server, 'listening');
  const tree = new ProcessTree(launch(recorder, folder, options));
  const [kill, stop] = [(): void => tree.signal('SIGKILL'), (): void => tree.stop(options.stop?.reason)];
  const forget = onAbort(kill);
  if (options.stop?.aborted) stop();
  options.stop?.addEventListener('abort', stop);
  let [events, writing] = [0, 0];
  const context: RecordingContext = {
    folder,
    options,
    onProcess: (pid) => tree.add(pid),
    onEvents(count): void {
      events += count;
      options.onProgress?.(events);
    },
    signalOf: async (pid) => (pid === tree.root.pid ? (await tree.exit).signal : null),
  };
  const drafts: Promise<Draft>[] = [];
  const sizes = new SizeWarnings((message) => options.onWarning?.(message));
  server.on('connection', (socket) => {
    const [process, path] = [new ProcessTrace(socket, context, describe(options, recorder)), outputs.draft()];
    const writeOptions = { compact: options.compact, onWritten: (bytes: number) => sizes.add(bytes, path) };
    const draft = writeTrace(process.trace, path, writeOptions).then((written) => ({ ...written, path, process }));
    writing++;
    drafts.push(draft);
    void draft.catch(kill).finally(() => {
      socket.destroy();
      writing--;
    });
  });
  try {
    await tree.settle(() => writing > 0);
    return [tree, await Promise.all(drafts)];
  } finally {
    options.stop?.removeEventListener('abort', stop);
    server.close();
    forget();
  }
}

/** Runs a program under the recorder. A program that fails or is killed still leaves its trace, and is no error. */
export async function record(given: RecordOptions): Promise<Recording> {
  const { command, output } = given;
  checkOptions(given);
  const cwd = withFile('read', given.cwd ?? '.', () => realpathSync(given.cwd ?? '.'));
  const env = { ...process.env, ...given.env };
  const program = findProgram(command[0], env.PATH, cwd);
  const named = command.slice(1).flatMap((word) => [word, word.slice(word.indexOf('=') + 1)]);
  if (named.some((word) => resolve(cwd, word) === resolve(output))) {
    throw new InputError(`the output ${output} is also an argument of the program; choose another name`);
  }
  refuseOverwriting(output, [program, ...named.map((word) => resolve(cwd, word))]);

  const recorder = await prepareRecorder();
  const folder = workFolder(recorder);
  let outputs: Outputs | undefined;
  try {
    outputs = new Outputs(output, folder.path);
    const options = { ...given, cwd, env: { ...env, ...hostVariables(env) } };
    const [tree, drafts] = await run(recorder, folder.path, options, outputs);
    const exit = await tree.exit;
    const kept = worthKeeping(drafts, tree.root.pid);
    if (kept.length === 0) {
      const cause = valgrindFailure(folder.path, tree.root.pid) ?? exit.signal ?? `exit status ${exit.status}`;
      throw new InputError(`Valgrind could not start ${command[0]}: ${cause}`);
    }
    const traces: RecordedTrace[] = [];
    for (const [nth, { path, events, bytes, info }] of kept.entries()) {
      traces.push({ path: await outputs.keep(path, nth), events, bytes, ...(info.cut ? { cut: info.cut } : {}) });
    }
    const warnings = traceWarnings(kept[0].info);
    for (const { path, cut } of traces.slice(1)) {
      warnings.push(`another process used PM, and has its own trace, ${path}${cut ? `, which was cut: ${cut}` : ''}`);
    }
    return { ...exit, traces, warnings };
  } finally {
    outputs?.discard();
    folder.remove();
  }
}
