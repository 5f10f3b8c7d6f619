import type { Feature, TraceInfo } from '../../trace/trace.js';
import type { EventSink } from '../sink.js';
import type { Doubt, Rows } from './doubts.js';
import type { Line } from './line.js';

export interface LineReader {
  /** Adds the line's events. Returns false for a line that belongs to the format but is no record. */
  read(line: Line): boolean;
  /** Sees lines that start with `#`. */
  comment?(line: Line): void;
  finish?(): void;
}

/** A foreign format with one record a line. */
export interface LineFormat {
  name: string;
  /** Matches what is meant as a record, even a faulty one. Other text is a title, or the program's output. */
  shape: Pick<RegExp, 'test'>;
  level?: TraceInfo['level'];
  /** What no file of this format shows or, given its first lines, what this one does not. */
  unrecorded(sample: readonly string[]): Feature[];
  /** What only some files show: a file without one such event is taken not to record them. */
  optional?: Feature[];
  /** Written as a program runs, so that a broken last record means a cut, not a fault. */
  canBeCut?: boolean;
  /** May share its file with the program's own output. */
  mixesOutput?: boolean;
  /** `|` ends a record too. */
  splitsAtBars?: boolean;
  /** Formats that are ruled out, or that read the same, when this one fits these lines too. */
  outranks?(sample: readonly string[]): string[];
  /** Signs that records which it can read mean something else. Not asked where the user has named the format. */
  doubt?(rows: Rows, sample: readonly string[]): Doubt | undefined;
  reader(sink: EventSink, sample: readonly string[]): LineReader;
}

export const LINE_BYTES = 64;

/** What a trace of plain loads and stores does not show. */
export const PERSISTENCE: Feature[] = ['ntstores', 'atomics', 'flushes', 'fences', 'initial-contents'];

/** What most memory simulators' traces do not show. */
export const BARE_REQUESTS: Feature[] = ['sizes', 'values', 'threads', ...PERSISTENCE];

export const TIMES_NOTE = "the trace's own times are not kept: its requests replay back to back";
