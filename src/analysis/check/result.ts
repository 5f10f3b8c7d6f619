import type { Frame } from '../../trace/sites.js';
import type { RuleName, Severity } from './rules.js';

export interface StackShare {
  /** Innermost first. */
  stack: string[];
  count: number;
  bytes: number;
}

/** Everything that broke one rule at one line. The fields from `stack` on describe its first example. */
export interface Finding {
  rule: RuleName;
  severity: Severity;
  /** Stores, instructions or blocks, as the rule's `unit` says. */
  count: number;
  /** The data concerned; for `partial-block`, the bytes left unwritten; 0 where there is none. */
  bytes: number;
  /** The line in the user's own code. */
  site: string;
  /** The same in parts, with the file's whole path. */
  frame: Frame | null;
  message: string;
  /** Whether a library did all of it on its own behalf. Such findings come only with the option `library`. */
  library: boolean;
  /** Every call stack that reaches the line, the worst first. */
  stacks: StackShare[];
  /** Innermost first. */
  stack: string[];
  address: string | null;
  /** The mapped file, or on the heap `object from SITE`, and the offset in it. */
  pool: string | null;
  offset: string | null;
  /** The line that allocated or mapped that memory, and the offset in that one allocation. */
  object: string | null;
  objectOffset: string | null;
  event: number;
  thread: number;
  /** The outermost operation. */
  operation: string | null;
  /** For `persist-race`, where the other thread read the store. */
  reader: { site: string; frame: Frame | null; stack: string[] } | null;
}

export interface CheckResult {
  trace: string;
  /** Where it was recorded, which is where relative paths start. */
  folder: string | null;
  machine: string;
  events: number;
  /** Numbers of findings. */
  errors: number;
  warnings: number;
  /** Findings that suppressions hid, wholly or in part. */
  suppressed: number;
  /** Findings that were left out as a library's own. */
  hidden: number;
  /** Whether the trace lacks flushes or fences, so that stores which never persist could not be looked for. */
  partial: boolean;
  /** Errors first. */
  findings: Finding[];
  /** The lines whose heap objects are stored to but never flushed, and so were not checked. */
  volatileSites: string[];
  notes: string[];
}
