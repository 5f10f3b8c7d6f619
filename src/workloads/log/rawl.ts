import type { Thread } from '../kit/index.js';
import { HEADER_BYTES, Log, type LogEntry, SIZE } from './log.js';

/** The top bit of a word's last byte. */
const VALID = 0x80;
/** Two shifts, two ors and the loop. */
const INSTRUCTIONS_PER_WORD = 6;

function packedBytes(plainBytes: number): number {
  return 8 * Math.ceil((8 * plainBytes) / 63);
}

/** Where the bits of a packed byte lie in the plain data. */
function firstBit(packedIndex: number): number {
  return 8 * packedIndex - (packedIndex >> 3);
}

function pack(plain: Uint8Array): Uint8Array {
  return new Uint8Array(packedBytes(plain.length)).map((_, index) => {
    const bit = firstBit(index);
    const bits = (plain[bit >> 3] | (plain[(bit >> 3) + 1] << 8)) >> (bit & 7);
    return index % 8 === 7 ? bits | VALID : bits;
  });
}

/** Gives undefined unless every word is valid. */
function unpack(packed: Uint8Array): Buffer | undefined {
  const plain = Buffer.alloc(packed.length + 1);
  for (let index = 0; index < packed.length; index++) {
    const isLast = index % 8 === 7;
    if (isLast && packed[index] < VALID) return undefined;
    const bit = firstBit(index);
    const bits = (isLast ? packed[index] - VALID : packed[index]) << (bit & 7);
    plain[bit >> 3] |= bits;
    plain[(bit >> 3) + 1] |= bits >> 8;
  }
  return plain;
}

/** Each word holds 63 bits of the entry and one that says it was written (Mnemosyne's raw word log). */
export class RawLog extends Log {
  protected write(t: Thread, at: number, payload: Uint8Array): number {
    return this.put(t, at, pack(this.entryOf(payload)), INSTRUCTIONS_PER_WORD);
  }

  protected read(t: Thread, at: number): LogEntry | undefined {
    const size = unpack(t.read(at, packedBytes(HEADER_BYTES)))?.readUIntLE(SIZE, 6);
    if (size === undefined) return undefined;
    const length = packedBytes(HEADER_BYTES + size);
    const plain = unpack(t.read(at, length));
    return plain && { payload: plain.subarray(HEADER_BYTES, HEADER_BYTES + size), end: at + length };
  }
}
