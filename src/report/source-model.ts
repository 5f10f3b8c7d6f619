// The source files that a page carries when it was asked to, with the figures of their lines.

export interface LineCost {
  flushes: number;
  fences: number;
  /** Stall time, by run. */
  ns: number[];
}

export interface SourceLine {
  line: number;
  function: string;
  /** Of the events for which this is the user's innermost line, as in the table of sites. */
  own: LineCost;
  /** Of every call stack that passes through it. */
  withCalls: LineCost;
}

export interface SourceFile {
  /** As the trace's frames give it. */
  name: string;
  /** The file that was read, if it is not where the trace says. */
  foundAt?: string;
  /** Since the recording. `unknown` where the trace has no digest of the file. */
  state: 'same' | 'changed' | 'unknown';
  lineCount: number;
  /** Each has the number of its first line, and an index into the report's `sourceTexts`. */
  excerpts: { from: number; text: number }[];
  lines: SourceLine[];
}

export interface TraceSources {
  /** The costliest first. */
  files: SourceFile[];
  /** The user's files that the trace names and the page lacks, by the reason, with the first few names. */
  leftOut: { reason: string; count: number; names: string[] }[];
}
