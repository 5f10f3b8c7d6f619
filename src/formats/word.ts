import { expected } from './bad-record.js';

export const WORD = 2 ** 32;

/** By byte; 0xff for what is no hexadecimal digit. */
export const DIGIT_VALUE = new Uint8Array(256).fill(0xff);
for (let digit = 0; digit < 16; digit++) {
  for (const byte of Buffer.from(digit.toString(16) + digit.toString(16).toUpperCase())) DIGIT_VALUE[byte] = digit;
}

/** An unsigned 64-bit number in two halves. Readers reuse one, so that an event needs no BigInt. */
export class Word {
  low = 0;
  high = 0;
  /** It was given as a negative number, and holds the two's complement. */
  isNegative = false;

  /** For a whole number of at most 53 bits. */
  setNumber(value: number): this {
    this.low = value >>> 0;
    this.high = Math.floor(value / WORD) >>> 0;
    this.isNegative = value < 0;
    return this;
  }

  setBigInt(value: bigint): this {
    this.low = Number(BigInt.asUintN(32, value));
    this.high = Number(BigInt.asUintN(32, value >> 32n));
    this.isNegative = value < 0n;
    return this;
  }

  copy({ low, high }: Readonly<Word>): void {
    this.low = low;
    this.high = high;
  }

  /** A quick way for nearly every number: plain digits, below 2^53. False for anything else. */
  parsePlain(text: string, radix: 10 | 16): boolean {
    const first = text.length > 2 && text[0] === '0' && text[1] === 'x' ? 2 : 0;
    const base = first > 0 ? 16 : radix;
    let value = 0;
    for (let at = first; at < text.length; at++) {
      const character = text.charCodeAt(at);
      if (character > 0x7f || DIGIT_VALUE[character] >= base) return false;
      value = value * base + DIGIT_VALUE[character];
    }
    if (text === '' || value > Number.MAX_SAFE_INTEGER) return false;
    this.setNumber(value);
    return true;
  }

  /** Hexadecimal after `0x`, and otherwise in `radix`. */
  parse(text: string, radix: 10 | 16, what: string): this {
    if (this.parsePlain(text, radix)) return this;
    const literal = radix === 16 && !/^0x/i.test(text) ? `0x${text}` : text;
    if (!/^(?:0x[0-9a-f]{1,32}|\d{1,32})$/i.test(literal)) throw expected(what, text);
    const value = Number(literal);
    if (Number.isSafeInteger(value)) return this.setNumber(value);
    if (BigInt(literal) >> 64n) throw expected(`${what} of at most 64 bits`, text);
    return this.setBigInt(BigInt(literal));
  }

  /** Exact below 2^53. */
  toNumber(): number {
    return this.high * WORD + this.low;
  }

  /** Rounds down to a multiple of a power of two. */
  align(bytes: number): this {
    this.low = (this.low & -bytes) >>> 0;
    return this;
  }

  /** Keeps the lowest bytes. */
  truncate(bytes: number): this {
    if (bytes < 8) this.high = bytes > 4 ? this.high & ((1 << (8 * (bytes - 4))) - 1) : 0;
    if (bytes < 4) this.low &= (1 << (8 * bytes)) - 1;
    return this;
  }
}

/** A 64-bit number in hexadecimal, without `0x`. */
export function digitsOf(low: number, high: number): string {
  return high === 0 ? low.toString(16) : high.toString(16) + low.toString(16).padStart(8, '0');
}

export const NO_ADDRESS: Readonly<Word> = new Word();

const scratch = new Word();

/** A size, count or identifier. */
export function parseCount(text: string, radix: 10 | 16, what: string): number {
  const value = scratch.parse(text, radix, what).toNumber();
  if (!Number.isSafeInteger(value)) throw expected(`${what} below 2^53`, text);
  return value;
}

/** Bytes in memory order, as pairs of hexadecimal digits with or without blanks between. */
export function parseBytes(text: string, size?: number): Buffer {
  const digits = text.replace(/\s+/g, '');
  const bytes = Buffer.from(digits, 'hex');
  if (2 * bytes.length === digits.length && bytes.length === (size ?? bytes.length)) return bytes;
  throw expected(`${size === undefined ? '' : `${size} `}bytes in hexadecimal`, text);
}
