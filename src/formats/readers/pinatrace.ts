import { Kind } from '../../trace/kinds.js';
import type { Feature } from '../../trace/trace.js';
import { expected } from '../bad-record.js';
import type { EventSink } from '../sink.js';
import { baseOf, type Doubt, type Rows } from '../text/doubts.js';
import { code, END, type Line } from '../text/line.js';
import { type LineFormat, type LineReader, PERSISTENCE } from '../text/line-format.js';
import { Word } from '../word.js';
import { CodeSites } from './code-sites.js';

const ASSUMED_BYTES = 8;
const [COLON, PARENTHESIS, R, T] = [...':(rt'].map(code);
const RECORD = /^(?:([\w()]+):[\s;]*)?[rw][\s;]+([\w()]+)(?:[\s;]+(\d+)(?:[\s;]+(0\w*))?)?[\s;]*(t.*\d)?$/i;
const THREAD = /^(?:tid|thread(?:[ _]?id)?|t)[\s:=]*(\w+)$/i;

/** People edit the tool, so the columns are told from the rows. */
interface Dialect {
  hasIp: boolean;
  hasSize: boolean;
  hasValues: boolean;
  hasThread: boolean;
  /** Of addresses without `0x`; none when the file has no such address. */
  radix: 10 | 16 | undefined;
}

function dialectOf(sample: readonly string[]): Dialect {
  const rows = sample.map((line) => RECORD.exec(line.slice(0, 400).trim())).filter((row) => row !== null);
  const most = (group: number): boolean => 2 * rows.filter((row) => row[group]).length >= Math.max(1, rows.length);
  const bare = rows.map((row) => row[2]).filter((address) => /^(?!0$)[0-9a-f]+$/i.test(address));
  const isHex = bare.some((address) => /^0|[a-f]/i.test(address));
  const hasIp = rows.length === 0 || most(1);
  return {
    hasIp,
    // With a size but no instruction address, the row would be extended din.
    hasSize: hasIp && most(3),
    hasValues: hasIp && rows.some((row) => row[4]),
    hasThread: most(5),
    radix: 2 * bare.length <= rows.length ? undefined : isHex ? 16 : 10,
  };
}

class PinReader implements LineReader {
  private readonly ip = new Word();
  private readonly address = new Word();
  private readonly value = new Word();
  private readonly thread = new Word();
  private readonly sites: CodeSites;
  private eventsAtEof = -1;

  constructor(
    private readonly sink: EventSink,
    private readonly dialect: Dialect,
  ) {
    this.sites = new CodeSites(sink);
  }

  read(line: Line): boolean {
    const { sink, dialect, ip, address, value } = this;
    const first = line.peek();
    if ((first | 0x20) === R && (line.skip('RTN:') || line.skip('rtn:'))) return false;
    if (first === PARENTHESIS && dialect.hasIp) readNull(line, ip, '(nil):');
    else if (dialect.hasIp) line.hex(ip, 'an instruction address and a colon', COLON);
    const isStore = line.choice('rw', 'R or W') === 1;
    this.readAddress(line);
    const size = dialect.hasSize ? line.count('a size') : ASSUMED_BYTES;
    const hasValue = dialect.hasSize && !line.isDone() && (line.peek() | 0x20) !== T;
    // Values of other sizes are bytes joined without padding, which cannot be told apart again.
    const isDecodable = hasValue && size <= 8 && (size & (size - 1)) === 0;
    if (isDecodable) line.hex(value, 'a hexadecimal value');
    else if (hasValue && !/^(0x)?[0-9a-f]+$/i.test(line.field())) throw expected('a hexadecimal value', line.text());
    const thread = dialect.hasThread ? sink.threadOf(readThread(line, this.thread)) : 0;
    line.finish();
    sink.add(thread, isStore ? Kind.Store : Kind.Load, address, size);
    this.sites.attach(ip);
    if (isStore && isDecodable) sink.setValue(value.truncate(size));
    else if (isStore && dialect.hasValues) sink.setNoValue();
    return true;
  }

  comment(line: Line): void {
    if (/^#\s*eof\b/i.test(line.text())) this.eventsAtEof = this.sink.events;
  }

  finish(): void {
    const { sink, dialect } = this;
    if (dialect.hasIp && this.eventsAtEof !== sink.events) sink.info.cut ??= 'it does not end with #eof';
    if (sink.events === 0) return;
    if (!dialect.hasSize) sink.note(`the trace has no sizes, so each access counts as ${ASSUMED_BYTES} bytes`);
    if (dialect.radix === 10) sink.note('addresses without 0x were read as decimal');
  }

  private readAddress(line: Line): void {
    const { radix } = this.dialect;
    if (radix === 16 || line.hasHexPrefix()) line.hex(this.address, 'a hexadecimal address');
    else if (radix === 10) line.number(this.address, 'a decimal address');
    else if (!readNull(line, this.address, '(nil)')) {
      const text = line.field();
      if (text !== '0' || line.terminator === END) throw expected('an address that starts with 0x', text);
      this.address.setNumber(0);
    }
  }
}

/** glibc's spelling of a null pointer. */
function readNull(line: Line, into: Word, spelling: string): boolean {
  if (line.peek() !== PARENTHESIS) return false;
  const text = line.field();
  if (text.toLowerCase() !== spelling) throw expected('an address', text);
  into.setNumber(0);
  return true;
}

function readThread(line: Line, into: Word): Word {
  if (line.skip('TID:')) return line.number(into, 'a thread');
  const suffix = line.bytes.toString('latin1', line.at, line.end).trimEnd();
  const digits = THREAD.exec(suffix)?.[1];
  if (digits === undefined) throw expected('a thread, as in "TID: 1"', suffix);
  line.at = line.end;
  return into.parse(digits, 10, 'a thread');
}

/** Addresses with no sign of hexadecimal are read as decimal, which some edits of the tool print. */
function doubt(rows: Rows): Doubt | undefined {
  const hasIp = rows.some((row) => row[0].endsWith(':'));
  if (baseOf(rows.flatMap((row) => row[hasIp ? 2 : 1] ?? [])) !== 'likely-hex') return undefined;
  return {
    why: 'its addresses have no 0x and no letter, and may be hexadecimal, not decimal',
    columns: `${hasIp ? 'site,' : ''}kind,addr:hex`,
  };
}

export const pinatrace: LineFormat = {
  name: 'pinatrace',
  shape: /^0x[0-9a-f]*(?::|$)|^[\w()]+:\s*[rw](?:[\s;]+[\d(]|$)|: [rw] +0x|^[rw][\s;]+[0-9a-f]*\d/i,
  canBeCut: true,
  mixesOutput: true,
  unrecorded(sample) {
    const { hasSize, hasValues, hasThread } = dialectOf(sample);
    const present: [Feature, boolean][] = [
      ['sizes', hasSize],
      ['values', hasValues],
      ['threads', hasThread],
    ];
    return [...present.filter(([, has]) => !has).map(([feature]) => feature), ...PERSISTENCE];
  },
  doubt,
  reader: (sink, sample) => new PinReader(sink, dialectOf(sample)),
};
