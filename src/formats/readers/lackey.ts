import { Kind } from '../../trace/kinds.js';
import { BadRecord } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import { baseDoubt, baseOf } from '../text/doubts.js';
import { code, type Line } from '../text/line.js';
import { type LineFormat, type LineReader, PERSISTENCE } from '../text/line-format.js';
import { OUTPUT_LINES } from '../text/scanner.js';
import { Word } from '../word.js';
import { CodeSites } from './code-sites.js';
import { Fetches } from './fetches.js';

const [FETCH, LOAD, STORE] = [0, 1, 2];
const [COMMA, EQUALS] = [...',='].map(code);
/** A record behind program output that had no newline. */
const TRAILING_RECORD = /(?:I | [LSM]) [0-9a-f]{8,16},\d+$/;

class LackeyReader implements LineReader {
  private readonly ip = new Word();
  private readonly address = new Word();
  private readonly sites: CodeSites;
  private readonly fetches: Fetches;
  /** A banner has been seen, and no summary since. */
  private isRunning = false;

  constructor(private readonly sink: EventSink) {
    this.sites = new CodeSites(sink);
    this.fetches = new Fetches(sink);
  }

  read(line: Line): boolean {
    if (line.peek() === EQUALS && this.readMessage(line.text())) return false;
    try {
      this.readRecord(line);
    } catch (problem) {
      if (!(problem instanceof BadRecord)) throw problem;
      const tail = line.bytes.toString('latin1', Math.max(line.start, line.end - 64), line.end);
      if (/^SB [0-9a-f]+\s*$/i.test(tail)) return false;
      const record = TRAILING_RECORD.exec(tail)?.[0];
      if (!record || record.length === tail.length) throw problem;
      line.at = line.end - record.length;
      this.readRecord(line);
      this.sink.tally(OUTPUT_LINES);
    }
    return true;
  }

  finish(): void {
    this.fetches.finish();
    if (this.isRunning) this.sink.info.cut ??= "it has Lackey's banner but not its closing lines";
  }

  private readMessage(text: string): boolean {
    if (/^==\d+== Lackey/i.test(text)) this.isRunning = true;
    else if (this.sink.events > 0 && /^==\d+==(?:$| Exit code| Counted)/i.test(text)) this.isRunning = false;
    return /^==\d+==/.test(text);
  }

  private readRecord(line: Line): void {
    const letter = line.choice('ilsm', 'I, L, S or M');
    line.hex(this.address, 'a hexadecimal address and a comma', COMMA);
    const size = line.count('a size');
    line.finish();
    if (letter === FETCH) {
      this.ip.copy(this.address);
      this.fetches.count();
      return;
    }
    if (letter !== STORE) this.access(Kind.Load, size);
    if (letter !== LOAD) this.access(Kind.Store, size);
  }

  private access(kind: Kind, size: number): void {
    this.sink.add(0, kind, this.address, size);
    this.sites.attach(this.ip);
    this.fetches.attach();
  }
}

export const lackey: LineFormat = {
  name: 'lackey',
  shape: /^[ILSM]\s+(?:\S+,\s*\d\S*|[0-9a-f]*\d[0-9a-f]*(?:,\S*)?)$|^\w\s+[0-9a-f]{8,},/i,
  canBeCut: true,
  mixesOutput: true,
  unrecorded: () => ['values', 'threads', ...PERSISTENCE],
  // Lackey pads addresses to eight digits, but course handouts in its format do not.
  doubt(rows) {
    const addresses = rows.map((row) => row[1]?.split(',')[0] ?? '');
    return baseOf(addresses) === 'likely-decimal' ? baseDoubt(addresses, 'kind,addr,size') : undefined;
  },
  reader: (sink) => new LackeyReader(sink),
};
