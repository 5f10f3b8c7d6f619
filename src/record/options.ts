import type { StdioOptions } from 'node:child_process';

export interface RecordOptions {
  /** The program and its arguments. */
  command: readonly string[];
  /** The Arrow file to write. */
  output: string;
  /** Functions whose calls are operations; `*` and `?` are wildcards. */
  ops?: readonly string[];
  /** The files that are PM, with the same wildcards. When absent, every shared file mapping is. */
  pm?: readonly string[];
  /** Also record loads and stores outside PM. */
  dram?: boolean;
  /** With false, leave out stored bytes and initial contents. */
  values?: boolean;
  /** With false, PMDK is not asked for its transaction annotations, and runs exactly the code that it runs natively. */
  annotations?: boolean;
  /** With false, threads do not take turns at every fence, which is quicker but interleaves them less. */
  interleave?: boolean;
  /** Write the smallest file, however long the trace. */
  compact?: boolean;
  /** Added to this process's environment; undefined removes a variable. */
  env?: NodeJS.ProcessEnv;
  /** Where the program runs. Paths below it are recorded relative to it. */
  cwd?: string;
  /** The program's standard streams; inherited when absent. */
  stdio?: 'inherit' | 'ignore' | Extract<StdioOptions, unknown[]>;
  /** Stops the program and keeps its trace. The reason may name a signal; SIGKILL follows if that does not end it. */
  stop?: AbortSignal;
  onProgress?(events: number): void;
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
