import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatSite } from '../../trace/sites.js';

const KIT_FOLDER = dirname(fileURLToPath(import.meta.url));
const FRAMES_READ = 8;
const FRAMES_KEPT = 3;

/** The path of each file on a stack, or '' for those of the kit and of Node. */
const paths = new Map<string, string>();

function workloadPath(file: string): string {
  let path = paths.get(file);
  if (path === undefined) {
    path = file.startsWith('file:') ? fileURLToPath(file) : file;
    if (dirname(path) === KIT_FOLDER || path.startsWith('node:')) path = '';
    paths.set(file, path);
  }
  return path;
}

function callers(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Error.prepareStackTrace = (_, frames) => frames;
  Error.stackTraceLimit = FRAMES_READ;
  Error.captureStackTrace(holder, callSite);
  const frames = holder.stack ?? [];
  Error.prepareStackTrace = prepareStackTrace;
  Error.stackTraceLimit = stackTraceLimit;
  return frames;
}

/** The workload's own frames on the stack, as a site. It costs microseconds. */
export function callSite(): string {
  const own = callers().filter((frame) => workloadPath(frame.getFileName() ?? ''));
  return formatSite(
    own.slice(0, FRAMES_KEPT).map((frame) => ({
      function: frame.getFunctionName() ?? undefined,
      file: basename(workloadPath(frame.getFileName() ?? '')),
      line: frame.getLineNumber() ?? 0,
    })),
  );
}
