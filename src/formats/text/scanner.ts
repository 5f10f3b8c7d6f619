import { isComment } from '../../support/comment.js';
import { BadRecord } from '../bad-record.js';
import type { Reject } from '../foreign-trace.js';
import { type EventSink, OverLimit } from '../sink.js';
import { LEGACY_TEXT_NOTE } from './decode.js';
import { END, Line } from './line.js';
import type { LineFormat, LineReader } from './line-format.js';

const LINE_LIMIT_MIB = 16;
const PIECE_BYTES = 1 << 15;
const MOST_TITLE_LINES = 20;
const LF = 0x0a;
const CR = 0x0d;
const HASH = 0x23;
const BAR = 0x7c;

export const OUTPUT_LINES = 'lines of other output skipped';

export function looksLike(format: LineFormat, text: string): boolean {
  return format.shape.test(text.slice(0, 1024).trim());
}

/** Cuts bytes into lines for a format's reader, and decides what becomes of the lines that it cannot read. */
export class LineScanner {
  records = 0;
  titles = 0;
  private readonly line = new Line();
  private readonly reader: LineReader;
  private rest: Buffer = Buffer.alloc(0);
  private lineNumber = 1;
  /** CRs since the last byte of any other kind. */
  private returns = 0;

  constructor(
    private readonly format: LineFormat,
    sample: readonly string[],
    private readonly sink: EventSink,
    private readonly reject: Reject,
  ) {
    this.reader = format.reader(sink, sample);
  }

  feed(chunk: Buffer): void {
    // Small pieces stay in the processor's cache, and their memory is reused. They grow with a long line.
    for (let at = 0; at < chunk.length; ) {
      const end = at + Math.max(PIECE_BYTES, this.rest.length);
      this.feedPiece(chunk.subarray(at, end));
      at = end;
    }
  }

  private feedPiece(chunk: Buffer): void {
    const { line } = this;
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    line.bytes = bytes;
    // A string's indexOf is several times faster than a loop over the bytes, or a Buffer's.
    const text = chunk.toString('latin1');
    const offset = this.rest.length;
    const find = (mark: string, from: number): number => {
      const at = text.indexOf(mark, Math.max(0, from - offset));
      return at < 0 ? bytes.length : at + offset;
    };
    let [start, nextFeed, nextReturn] = [0, -1, -1];
    let nextBar = this.format.splitsAtBars ? -1 : bytes.length;
    for (;;) {
      if (nextFeed < start) nextFeed = find('\n', start);
      if (nextReturn < start) nextReturn = find('\r', start);
      if (nextBar < start) nextBar = find('|', start);
      const at = Math.min(nextFeed, nextReturn, nextBar);
      if (at === bytes.length) break;
      const byte = bytes[at];
      if (at > start) {
        this.returns = 0;
        this.take(start, at, byte);
      }
      start = at + 1;
      line.barsBefore = byte === BAR ? line.barsBefore + 1 : 0;
      // CR LF is one line end, and so is the CR CR LF of text converted twice.
      if (byte !== BAR) this.lineNumber += byte === LF && this.returns > 0 ? 1 - this.returns : 1;
      this.returns = byte === CR ? this.returns + 1 : 0;
    }
    this.rest = bytes.subarray(start);
    if (this.rest.length > LINE_LIMIT_MIB * 2 ** 20) {
      this.reject(new OverLimit(`the line is longer than the limit of ${LINE_LIMIT_MIB} MiB`), this.place());
    }
  }

  finish(): void {
    this.line.bytes = this.rest;
    this.take(0, this.rest.length, END);
    this.reader.finish?.();
    if (this.line.sawLegacyText) this.sink.note(LEGACY_TEXT_NOTE);
  }

  private take(start: number, end: number, terminator: number): void {
    const { line } = this;
    line.start = line.at = start;
    line.end = end;
    line.terminator = terminator;
    const first = line.peek();
    if (first === END) return;
    try {
      if (first === HASH && isComment(line.text())) this.reader.comment?.(line);
      else if (this.reader.read(line)) this.records++;
    } catch (problem) {
      if (problem instanceof OverLimit || !(problem instanceof BadRecord) || !this.excuse()) {
        this.reject(problem, this.place());
      }
    }
  }

  /** Whether an unreadable line is something other than a bad record. */
  private excuse(): boolean {
    const { format, line, sink } = this;
    const text = line.bytes.toString('utf8', line.start, Math.min(line.end, line.start + 1024));
    const isForeign = line.barsBefore === 0 && !looksLike(format, text);
    const isTitle =
      this.records === 0 && this.titles < MOST_TITLE_LINES && /^(?!\s*\w\s)(?!.*0x).*[a-z]{3}/i.test(text);
    if (isForeign && format.mixesOutput) {
      sink.tally(OUTPUT_LINES);
    } else if (isForeign && isTitle) {
      this.titles++;
      sink.tally('lines above the first record skipped');
    } else if (line.terminator === END && format.canBeCut && this.records > 0) {
      sink.info.cut = `its last record, at ${this.place()}, is incomplete`;
    } else {
      return false;
    }
    return true;
  }

  private place(): string {
    const { barsBefore } = this.line;
    return `line ${this.lineNumber}${barsBefore > 0 ? `, record ${barsBefore}` : ''}`;
  }
}
