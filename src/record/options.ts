import type { StdioOptions } from 'node:child_process';
import { InputError } from '../support/errors.js';

export interface RecordOptions {
  /** The program and its arguments. */
  command: readonly string[];
  /** The Arrow file to write. */
  output: string;
  /** Functions whose calls are operations; `*` and `?` are wildcards. */
  ops?: readonly string[];
  /** The files that are PM, with the same wildcards. When absent, every shared file mapping is. */
  pm?: readonly string[];
  /** What the program gets from malloc and its kin, `new` and anonymous mmap is PM too. */
  pmHeap?: boolean;
  /** The same, only for what is allocated under these functions, with the same wildcards. */
  pmAlloc?: readonly string[];
  /** Record only inside operations. What is stored between them becomes initial contents. */
  onlyOps?: boolean;
  /** How many outermost calls to leave out, and how many to keep after those. Either implies `onlyOps`. */
  skip?: number;
  calls?: number;
  /** Also record loads and stores outside PM. */
  dram?: boolean;
  /** With false, leave out stored bytes and initial contents. */
  values?: boolean;
  /** With false, PMDK is not asked for its transaction annotations, and runs exactly the code that it runs natively. */
  annotations?: boolean;
  /** With false, threads do not take turns at every fence, which is quicker but interleaves them less. */
  interleave?: boolean;
  /** With false, leave out what only a replay needs: chains, mispredicted branches, and misses in DRAM. */
  timing?: boolean;
  /** Write the smallest file, however long the trace. */
  compact?: boolean;
  /** For `crash`: a file in which to log the reads and writes of files that are no event; see tool/program/file_log.c. */
  fileLog?: string;
  /** Added to this process's environment; undefined removes a variable. */
  env?: NodeJS.ProcessEnv;
  /** Where the program runs. Paths below it are recorded relative to it. */
  cwd?: string;
  /** The program's standard streams; inherited when absent. */
  stdio?: 'inherit' | 'ignore' | Extract<StdioOptions, unknown[]>;
  /** Stops the program and keeps its trace. The reason may name a signal; SIGKILL follows if that does not end it. */
  stop?: AbortSignal;
  onProgress?(events: number): void;
  /** For what cannot wait until the end: that the trace is growing large. */
  onWarning?(message: string): void;
}

export function recordsWindow({ onlyOps, skip, calls }: RecordOptions): boolean {
  return Boolean(onlyOps) || skip !== undefined || calls !== undefined;
}

export function checkOptions({
  output,
  ops = [],
  pm = [],
  pmHeap,
  pmAlloc = [],
  skip = 0,
  calls = 1,
}: RecordOptions): void {
  if (!output) throw new InputError('name the trace to write with -o');
  if ([...ops, ...pm, ...pmAlloc].includes('')) throw new InputError('--op, --pm and --pm-alloc cannot be empty');
  if (pmHeap && pmAlloc.length > 0) {
    throw new InputError('--pm-heap makes the whole heap PM, and --pm-alloc only a part: give one of them');
  }
  if (!Number.isSafeInteger(skip) || skip < 0) throw new InputError(`--skip takes a whole number, not ${skip}`);
  if (!Number.isSafeInteger(calls) || calls < 1) {
    throw new InputError(`--calls takes a whole number of at least 1, not ${calls}`);
  }
}

export interface RecordedTrace {
  path: string;
  events: number;
  bytes: number;
  /** Why the trace ends before its process did. */
  cut?: string;
}

export interface Recording {
  /** The program's exit status, or 128 plus the number of the signal that ended it. */
  status: number;
  signal: NodeJS.Signals | null;
  /** First the trace at `output`, then one for each other process that used PM. */
  traces: RecordedTrace[];
  warnings: string[];
}
