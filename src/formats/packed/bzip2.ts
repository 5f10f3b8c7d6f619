import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import bitIterator from 'unbzip2-stream/lib/bit_iterator.js';
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { breathe } from '../../support/cleanup.js';
import { atLeast } from '../../support/columns.js';

const READ_BYTES = 1 << 16;
const PIECE_BYTES = 1 << 18;
/** A block holds this many bytes for each step of the level, before its runs are spelled out. */
const LEVEL_BYTES = 100_000;

/** The library's own stream decodes a megabyte of input at once, however much that holds. This goes a block at a time. */
export async function* unpackBzip2(path: string): AsyncIterable<Buffer> {
  const descriptor = openSync(path, 'r');
  try {
    const bits = bitIterator(() => {
      const bytes = Buffer.allocUnsafe(READ_BYTES);
      const length = readSync(descriptor, bytes);
      if (length === 0) throw new RangeError('unexpected end of file');
      return bytes.subarray(0, length);
    });
    // Parallel compressors write several streams, end to end.
    for (const { size } = fstatSync(descriptor); bits.bytesRead < size; ) {
      const work = new Int32Array(LEVEL_BYTES * bzip2.header(bits));
      for (let checksum: number | null = 0; checksum !== null; await breathe()) {
        let block = new Uint8Array(work.length);
        let length = 0;
        const put = (byte: number): void => {
          if (length === block.length) block = atLeast(block, length + 1);
          block[length++] = byte;
        };
        checksum = bzip2.decompress(bits, put, work, work.length, checksum);
        for (let at = 0; at < length; at += PIECE_BYTES)
          yield Buffer.from(block.buffer, at, Math.min(PIECE_BYTES, length - at));
      }
    }
  } catch (error) {
    // The library's messages are jokes.
    throw (error as Error).name === 'Bzip2Error' ? new RangeError('the data is corrupt') : error;
  } finally {
    closeSync(descriptor);
  }
}
