import { Kind } from '../../trace/kinds.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import { code, END, type Line } from '../text/line.js';
import { LINE_BYTES, type LineFormat, type LineReader } from '../text/line-format.js';
import { OUTPUT_LINES } from '../text/scanner.js';
import { parseCount, Word } from '../word.js';
import { PmemcheckMemory } from './pmemcheck-memory.js';
import { siteOfFrames, withoutOutput } from './pmemcheck-text.js';

const BAR = code('|');
const ADDRESS = 'a hexadecimal address';
const SIZE = 'a hexadecimal size';
const START = /(?:^|== ?)START\b/i;

class PmemcheckReader implements LineReader {
  private readonly address = new Word();
  private readonly value = new Word();
  private readonly memory: PmemcheckMemory;
  private readonly sites = new Map<string, string>();
  private readonly counts = { flushRecords: 0, flushedLines: 0, earlyFences: 0, fencesAfterFlush: 0 };
  private state: 'before' | 'running' | 'stopped' = 'before';
  private touchedPm = false;
  private eventsAtFlush = -1;

  constructor(private readonly sink: EventSink) {
    this.memory = new PmemcheckMemory(sink);
  }

  read(line: Line): boolean {
    const text = line.text();
    if (line.barsBefore === 0 && START.test(text) && (line.terminator === BAR || /^==\d+== START/.test(text))) {
      if (this.state !== 'before') this.sink.note('the file holds the logs of several processes, read as one');
      this.state = 'running';
      return true;
    }
    if (line.barsBefore === 0 && !/^(?:STORE;|FLUSH;|REGISTER_FILE;|FENCE$|STOP$)/i.test(text)) {
      if (!/^(?:==|--|\*\*)\d+(?:==|--|\*\*)/.test(text)) this.sink.tally(OUTPUT_LINES);
      return false;
    }
    const record = line.terminator === BAR || line.terminator === END ? text : withoutOutput(text);
    if (!this.readRecord(record)) return false;
    if (record !== text && !/^(?:==|--)\d/.test(text.slice(record.length))) this.sink.tally(OUTPUT_LINES);
    return true;
  }

  finish(): void {
    const { sink } = this;
    const { flushRecords, flushedLines, earlyFences, fencesAfterFlush } = this.counts;
    if (this.state !== 'stopped') sink.info.cut ??= 'the log has no STOP';
    if (sink.events === 0) return;
    Object.assign(sink.info.provenance, { flushRecords: `${flushRecords}`, flushedLines: `${flushedLines}` });
    if (earlyFences > 0) sink.note(`fences before any use of PM (pmemcheck also logs cpuid as one): ${earlyFences}`);
    if (fencesAfterFlush > 0) {
      sink.note(
        'pmemcheck invents a fence after each clflush, unless it runs with --expect-fence-after-clflush=yes; ' +
          `fences right after a flush: ${fencesAfterFlush}`,
      );
    }
    if (flushedLines > flushRecords) {
      sink.note(
        `${flushRecords} flush records cover ${flushedLines} lines: some are a library's ranges, not instructions`,
      );
    }
  }

  private readRecord(record: string): boolean {
    const fields = record.split(';').map((field) => field.trim());
    const type = fields[0].toUpperCase();
    if (type === 'STORE') this.readStore(fields);
    else if (type === 'FLUSH' || type === 'DEEP_SYNC') this.readRange(type === 'FLUSH', fields);
    else if (type === 'FENCE') this.readFence();
    else if (type === 'REGISTER_FILE') this.readFile(fields);
    else if (type === 'COMMIT') this.sink.add(0, Kind.Pcommit);
    else if (type === 'STOP') this.state = 'stopped';
    else return this.readMarker(record);
    return true;
  }

  private readMarker(record: string): boolean {
    const [, name, edge] = /^(.+)\.(BEGIN|END)$/is.exec(record) ?? [];
    if (/^\w*;0x\w*;/.test(record)) throw expected('STORE, FLUSH, FENCE or REGISTER_FILE', record);
    // Text between bars outside a log is somebody's table, not a marker.
    if (name && this.state === 'running') this.sink[edge.toUpperCase() === 'BEGIN' ? 'begin' : 'end'](0, name);
    else this.sink.tally('markers skipped that are not NAME.BEGIN or NAME.END');
    return name !== undefined && this.state === 'running';
  }

  private readStore([, address = '', value = '', sizeText = '', ...frames]: string[]): void {
    const { sink } = this;
    this.address.parse(address, 16, ADDRESS);
    this.value.parse(value, 16, 'a hexadecimal value');
    const size = parseCount(sizeText, 16, SIZE);
    this.memory.beforeStore(this.address);
    sink.add(0, Kind.Store, this.address, size);
    if (size <= 8) sink.setValue(this.value.truncate(size));
    else sink.setNoValue();
    const stack = frames.join(';');
    if (!this.sites.has(stack)) this.sites.set(stack, siteOfFrames(stack));
    sink.setSite(this.sites.get(stack) as string);
    this.touchedPm = true;
  }

  private readRange(isFlush: boolean, [, addressText = '', sizeText = '', extra]: string[]): void {
    const address = this.address.parse(addressText, 16, ADDRESS);
    const size = parseCount(sizeText, 16, SIZE);
    if (extra !== undefined) throw expected('the end of the record', extra);
    // A flush instruction is logged with the size of a line, but at its own unaligned address.
    if (isFlush && size === LINE_BYTES) address.align(LINE_BYTES);
    this.sink.add(0, isFlush ? Kind.Flush : Kind.DeepFlush, address, size);
    if (!isFlush) return;
    this.counts.flushRecords++;
    this.counts.flushedLines += Math.max(1, Math.ceil(((address.low % LINE_BYTES) + size) / LINE_BYTES));
    this.eventsAtFlush = this.sink.events;
  }

  private readFence(): void {
    if (this.eventsAtFlush === this.sink.events) this.counts.fencesAfterFlush++;
    else if (!this.touchedPm) this.counts.earlyFences++;
    this.sink.add(0, Kind.Sfence);
  }

  private readFile(fields: string[]): void {
    if (fields.length < 5) throw expected('REGISTER_FILE;PATH;BASE;SIZE;OFFSET', fields.join(';'));
    const [base, size, offset] = fields.slice(-3);
    this.address.parse(base, 16, ADDRESS);
    this.value.parse(offset, 16, 'a hexadecimal offset');
    this.memory.register(fields.slice(1, -3).join(';'), this.address, parseCount(size, 16, SIZE), this.value);
    this.touchedPm = true;
  }
}

export const pmemcheck: LineFormat = {
  name: 'pmemcheck',
  shape: /START\s*\||^==\d+== START|(?:^|\|)(?:STORE|FLUSH);0x/i,
  canBeCut: true,
  mixesOutput: true,
  splitsAtBars: true,
  unrecorded: () => ['loads', 'ntstores', 'atomics', 'flush-kinds', 'threads', 'initial-contents'],
  reader: (sink) => new PmemcheckReader(sink),
};
