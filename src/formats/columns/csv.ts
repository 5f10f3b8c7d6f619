import { isUtf8 } from 'node:buffer';
import {
  columnKey,
  type DelimitedRow,
  findHeader,
  type Header,
  isBlankOrComment,
  RowSplitter,
} from '../../support/delimited.js';
import { InputError } from '../../support/errors.js';
import { KIND_BY_NAME } from '../../trace/kind-names.js';
import { LIMITS } from '../../trace/limits.js';
import { StringTable, type TraceInfo, traceInfo } from '../../trace/trace.js';
import { BadRecord } from '../bad-record.js';
import type { ForeignReader, Reject } from '../foreign-trace.js';
import { EventSink, OverLimit } from '../sink.js';
import type { Source } from '../source.js';
import { LEGACY_TEXT_NOTE, narrowChunks, plainText, type Sample } from '../text/decode.js';
import { COLUMN_NAMES, Column, columnNamed, layoutOf } from './cells.js';
import { applyInfo, INFO_KIND, LOST_INFO } from './info-rows.js';
import { kindNamed, RowReader } from './row-reader.js';
import { TextCells } from './text-cells.js';

/** Room for the value of the widest access. */
const ROW_LIMIT_MIB = (2 * LIMITS.accessBytes) / 2 ** 20 + 1;
/** After this many rows with every cell, a short last row without a newline was cut, not typed so. */
const FULL_ROWS_AS_EVIDENCE = 20;

class CsvRows {
  private readonly cells: TextCells;
  private readonly events: RowReader;
  private readonly splitter: RowSplitter;
  private linesAboveRows: number;
  private fullRows = 0;

  constructor(
    private readonly header: Header,
    private readonly sink: EventSink,
    private readonly reject: Reject,
  ) {
    this.cells = new TextCells(layoutOf(header.names, sink.info.chains).positions);
    this.events = new RowReader(sink, this.cells);
    this.splitter = new RowSplitter(header.delimiter, header.line + 1);
    this.linesAboveRows = header.line;
  }

  /** `text` is whole lines, but for the last piece. */
  feed(text: string, isLast: boolean): void {
    // A title is not CSV, and may hold a stray quote.
    let start = 0;
    for (; this.linesAboveRows > 0 && start < text.length; this.linesAboveRows--) {
      start = text.indexOf('\n', start) + 1 || text.length;
    }
    const rows = this.splitter.split(text.slice(start), isLast);
    for (const row of rows) {
      try {
        this.take(row, isLast && row === rows.at(-1));
      } catch (problem) {
        this.reject(problem, `line ${row.line}`);
      }
    }
  }

  checkLength(unfinishedBytes: number): void {
    if (this.splitter.pending.length + unfinishedBytes <= ROW_LIMIT_MIB * 2 ** 20) return;
    const problem = new OverLimit(`the row is longer than the limit of ${ROW_LIMIT_MIB} MiB; is a quote left open?`);
    this.reject(problem, `line ${this.splitter.line}`);
  }

  private take({ cells, isMisquoted, line }: DelimitedRow, isUnterminated: boolean): void {
    const { sink } = this;
    const { names, delimiter } = this.header;
    if (isMisquoted)
      throw new OverLimit('a quoted cell is not closed properly, so the rows below cannot be told apart');
    this.cells.row = cells;
    if (isBlankOrComment(cells) && !this.startsWithName(cells[0])) return;
    if (cells.length > names.length && cells.slice(names.length).some((cell) => cell.trim() !== '')) {
      throw new BadRecord(
        `${cells.length} cells under ${names.length} columns; quote a cell that holds "${delimiter}"`,
      );
    }
    if (isUnterminated && cells.length < names.length && this.fullRows >= FULL_ROWS_AS_EVIDENCE) {
      sink.info.cut = `its last row, at line ${line}, is incomplete`;
      return;
    }
    this.fullRows = cells.length < names.length ? Number.NEGATIVE_INFINITY : this.fullRows + 1;
    const kind = this.cells.text(Column.Kind).toLowerCase();
    // Files joined end to end repeat their header.
    if (kind === 'kind' && names.every((name, at) => name === columnKey(cells[at] ?? ''))) return;
    if (kind === INFO_KIND) applyInfo(sink.info, this.cells.text(Column.Label), sink.events === 0);
    else this.events.read(kindNamed(kind));
  }

  /** Where the first column is free text, an event's may start with `#`. */
  private startsWithName(first: string): boolean {
    const isFreeText = [-1, Column.Label, Column.Site].includes(columnNamed(this.header.names[0]));
    return isFreeText && /^\s*#\S/.test(first) && KIND_BY_NAME.has(this.cells.text(Column.Kind).toLowerCase());
  }
}

/** Where the last whole line ends. A final CR may be half of a CR LF. */
function afterLastLine(chunk: Buffer): number {
  const lastFeed = chunk.lastIndexOf('\n');
  return (lastFeed < 0 ? chunk.subarray(0, -2).lastIndexOf('\r') : lastFeed) + 1;
}

async function* readCsv(source: Source, header: Header, sink: EventSink, reject: Reject): AsyncIterable<void> {
  const rows = new CsvRows(header, sink, reject);
  const feed = (bytes: Buffer, isLast: boolean): void => {
    if (!isUtf8(bytes)) sink.note(LEGACY_TEXT_NOTE);
    rows.feed(plainText(bytes), isLast);
  };
  let unfinished: Buffer[] = [];
  for await (const chunk of narrowChunks(source)) {
    const end = afterLastLine(chunk);
    if (end > 0) {
      yield feed(Buffer.concat([...unfinished, chunk.subarray(0, end)]), false);
      unfinished = [];
    }
    unfinished.push(chunk.subarray(end));
    rows.checkLength(unfinished.reduce((sum, { length }) => sum + length, 0));
  }
  feed(Buffer.concat(unfinished), true);
  if (sink.events === 0 && sink.tallies.size === 0) sink.note('there is no good row below its header');
}

/** Applies the `info` rows above the first event. Their faults are reported when the trace is read. */
function withOpeningRows(info: TraceInfo, header: Header, { lines }: Sample): TraceInfo {
  const sink = new EventSink(structuredClone(info), new StringTable(), new StringTable(), 16);
  new CsvRows(header, sink, () => {}).feed(`${lines.slice(0, header.line + 100).join('\n')}\n`, false);
  const { level, unmapped, unrecorded, chains } = sink.info;
  return { ...info, level, unmapped, unrecorded, ...(chains && { chains }) };
}

function headerWith(sample: Sample, isEnough: (has: (column: Column) => boolean) => boolean): Header | undefined {
  return findHeader(sample.lines, (names) => isEnough((column) => names.some((name) => columnNamed(name) === column)));
}

/** pandas writes every column of an Arrow trace, with `b''` for no data, and drops the metadata. */
function isDataFrame({ names, line }: Header, { lines }: Sample): boolean {
  return names.includes('data') && lines.slice(line).some((row) => /[,;\t]\s*"?b['"]/.test(row));
}

/** Names the missing column of what was meant as a CSV trace. */
export function refuseHalfHeader(name: string, sample: Sample): void {
  const header = headerWith(sample, (has) => has(Column.Kind) || has(Column.Addr));
  if (!header) return;
  const { problem } = layoutOf(header.names);
  throw new InputError(`${name}, line ${header.line}: ${problem}; rename one, or describe the columns with --columns`);
}

/** A reader for the CSV trace, if the sample has its header. */
export function csvReader(source: Source, sample: Sample, insist: boolean): ForeignReader | undefined {
  const header = headerWith(sample, (has) => has(Column.Kind) && has(Column.Addr));
  if (!header) {
    if (!insist) return undefined;
    refuseHalfHeader(source.name, sample);
    throw new InputError(`${source.name} has no header row with the columns kind and addr`);
  }
  const { positions, problem } = layoutOf(header.names);
  if (problem) throw new InputError(`${source.name}, line ${header.line}: ${problem}`);
  const info = withOpeningRows(traceInfo('csv', positions[Column.Thread] < 0 ? { threads: 1 } : {}), header, sample);
  if (isDataFrame(header, sample)) {
    info.notes.push(LOST_INFO);
    if (COLUMN_NAMES.every((name) => header.names.includes(name))) info.chains = true;
  }
  info.notes.unshift(...layoutOf(header.names, info.chains).notes);
  return { info, read: (sink, reject) => readCsv(source, header, sink, reject) };
}
