import type { ForeignReader } from '../foreign-trace.js';
import type { Source } from '../source.js';
import type { Word } from '../word.js';

/** A foreign format of fixed-size, little-endian records. */
export interface BinaryFormat {
  name: string;
  /** Whether a file that starts so is of this format. */
  fits(head: Buffer): boolean;
  reader(source: Source, head: Buffer): ForeignReader;
}

/** How much of a file `fits` sees. */
export const HEAD_BYTES = 1 << 14;

/** Pieces of a file that each hold whole records. A last piece that is shorter than a record is the file's cut end. */
export async function* wholeRecords(source: Source, recordBytes: number): AsyncGenerator<DataView> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const whole = bytes.length - (bytes.length % recordBytes);
    rest = bytes.subarray(whole);
    if (whole > 0) yield viewOf(bytes.subarray(0, whole));
  }
  if (rest.length > 0) yield viewOf(rest);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readWord(view: DataView, at: number, into: Word, bytes = 8): Word {
  into.low = view.getUint32(at, true);
  into.high = bytes === 8 ? view.getUint32(at + 4, true) : 0;
  return into;
}
