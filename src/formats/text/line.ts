import { isUtf8 } from 'node:buffer';
import { decodeNarrow } from '../../support/encoding.js';
import { type BadRecord, expected } from '../bad-record.js';
import { DIGIT_VALUE, WORD, Word } from '../word.js';

export const END = -1;
const ZERO = 0x30;
const X = 0x78;
const LOWER_CASE = 0x20;

/** What may stand between fields: blanks, semicolons, and the bytes of no-break spaces and byte-order marks. */
const IS_BLANK = new Uint8Array(256);
for (const byte of Buffer.from(' \t\v\f;\x1a\u00a0\ufeff')) IS_BLANK[byte] = 1;

export function code(character: string): number {
  return character.charCodeAt(0);
}

/** A cursor over one line's bytes. Each method that reads a field throws a BadRecord that names `what` it wanted. */
export class Line {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  at = 0;
  end = 0;
  /** The byte that ends it, or END at the end of the file. */
  terminator = END;
  /** Where bars part records: how many came before this one on its line. */
  barsBefore = 0;
  sawLegacyText = false;
  private readonly scratch = new Word();

  /** The first byte of the next field, or END. */
  peek(): number {
    const { bytes, end } = this;
    let { at } = this;
    while (at < end && IS_BLANK[bytes[at]] === 1) at++;
    this.at = at;
    return at < end ? bytes[at] : END;
  }

  /** Passes over `text`, in ASCII and in exactly this case, if it comes next. */
  skip(text: string): boolean {
    if (this.peek() !== text.charCodeAt(0) || this.at + text.length > this.end) return false;
    for (let index = 1; index < text.length; index++) {
      if (this.bytes[this.at + index] !== text.charCodeAt(index)) return false;
    }
    this.at += text.length;
    return true;
  }

  hasHexPrefix(): boolean {
    return this.peek() === ZERO && this.at + 1 < this.end && (this.bytes[this.at + 1] | LOWER_CASE) === X;
  }

  /** With or without `0x`. The number may end at the byte `stop`, which is passed over. */
  hex(into: Word, what: string, stop: number = END): Word {
    const { bytes, end } = this;
    let { at } = this;
    while (at < end && IS_BLANK[bytes[at]] === 1) at++;
    this.at = at;
    if (at + 1 < end && bytes[at] === ZERO && (bytes[at + 1] | LOWER_CASE) === X) at += 2;
    const first = at;
    let low = 0;
    let high = 0;
    for (; at < end; at++) {
      const digit = DIGIT_VALUE[bytes[at]];
      if (digit > 15) break;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    if (at - first > 16) this.checkLeadingZeros(first, at - 16, what);
    this.finishNumber(first, at, what, stop);
    into.low = low >>> 0;
    into.high = high >>> 0;
    return into;
  }

  /** Decimal, or hexadecimal after `0x`. */
  number(into: Word, what: string): Word {
    if (this.hasHexPrefix()) return this.hex(into, what);
    const { bytes, end } = this;
    let { at } = this;
    let value = 0;
    for (; at < end && DIGIT_VALUE[bytes[at]] < 10; at++) value = value * 10 + DIGIT_VALUE[bytes[at]];
    if (value > Number.MAX_SAFE_INTEGER) return into.parse(this.field(), 10, what);
    this.finishNumber(this.at, at, what, END);
    into.low = value >>> 0;
    into.high = Math.floor(value / WORD);
    return into;
  }

  count(what: string): number {
    return this.number(this.scratch, what).toNumber();
  }

  /** A field of one character among `choices`, which are digits or lower case: its position there. */
  choice(choices: string, what: string): number {
    const first = this.peek();
    const folded = first > 0x40 ? first | LOWER_CASE : first;
    const isAlone = this.at + 1 === this.end || IS_BLANK[this.bytes[this.at + 1]] === 1;
    for (let index = 0; isAlone && index < choices.length; index++) {
      if (choices.charCodeAt(index) !== folded) continue;
      this.at++;
      return index;
    }
    throw this.problem(what);
  }

  /** The next field as ASCII text; empty at the end. */
  field(): string {
    this.peek();
    const from = this.at;
    while (this.at < this.end && IS_BLANK[this.bytes[this.at]] === 0) this.at++;
    return this.bytes.toString('latin1', from, this.at);
  }

  /** Whether nothing but a `#` comment is left. */
  isDone(): boolean {
    const next = this.peek();
    return next === END || next === 0x23;
  }

  finish(): void {
    if (!this.isDone()) throw this.problem('the end of the line');
  }

  /** All of the line, without blanks around it. */
  text(): string {
    const text = this.bytes.toString('utf8', this.start, this.end);
    if (!text.includes('\ufffd')) return text.trim();
    const bytes = this.bytes.subarray(this.start, this.end);
    this.sawLegacyText ||= !isUtf8(bytes);
    return decodeNarrow(bytes).trim();
  }

  /** The next field is not `what`. */
  problem(what: string): BadRecord {
    return expected(what, this.field());
  }

  private checkLeadingZeros(from: number, to: number, what: string): void {
    if (this.bytes.subarray(from, to).some((byte) => byte !== ZERO)) throw this.problem(`${what} of at most 64 bits`);
  }

  private finishNumber(first: number, at: number, what: string, stop: number): void {
    const next = at < this.end ? this.bytes[at] : 0x20;
    if (at === first || (next !== stop && IS_BLANK[next] === 0)) throw this.problem(what);
    this.at = next === stop ? at + 1 : at;
  }
}
