import { createReadStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { ReadableStream } from 'node:stream/web';
import type * as Xz from 'xz-decompress';
import { InputError } from '../../support/errors.js';

/** Of a stream's header, and of its footer. */
const EDGE_BYTES = 12;
const NO_END = 'the file does not end as a stream should';
/** What XZ Embedded returns for a feature that it lacks. */
const UNSUPPORTED = '6';

interface Span {
  start: number;
  end: number;
}

async function bytesBefore(file: FileHandle, end: number, length: number): Promise<Buffer> {
  if (length > end) throw new RangeError(NO_END);
  return (await file.read(Buffer.alloc(length), 0, length, end - length)).buffer;
}

/** An index is a zero, the number of blocks, and each block's stored and unpacked size, all as 7-bit groups. */
function blockBytes(index: Buffer): number {
  let at = 1;
  const next = (): number => {
    let value = 0;
    for (let scale = 1; at < index.length; scale *= 128) {
      value += (index[at] & 0x7f) * scale;
      if (index[at++] < 0x80) return value;
    }
    throw new RangeError('its index is corrupt');
  };
  let total = 0;
  for (let blocks = next(); blocks > 0; blocks--, next()) total += 4 * Math.ceil(next() / 4);
  return total;
}

/** Files joined end to end are several streams, and the library would stop after the first without a word. */
async function streamsOf(path: string): Promise<Span[]> {
  const file = await open(path);
  try {
    const streams: Span[] = [];
    for (let end = (await file.stat()).size; end > 0; ) {
      const footer = await bytesBefore(file, end, EDGE_BYTES);
      const isPadding = footer.readUInt32LE(8) === 0;
      if (isPadding) {
        end -= 4;
        continue;
      }
      if (footer.toString('latin1', 10) !== 'YZ') throw new RangeError(NO_END);
      const index = await bytesBefore(file, end - EDGE_BYTES, 4 * (footer.readUInt32LE(4) + 1));
      const start = end - 2 * EDGE_BYTES - index.length - blockBytes(index);
      if (!(start >= 0)) throw new RangeError('its index is corrupt');
      streams.push({ start, end });
      end = start;
    }
    return streams.reverse();
  } finally {
    await file.close();
  }
}

/** One copy of the library decodes one stream at a time, so two traces that are read in step would wait for ever. */
function privateCopy(): typeof Xz {
  const require = createRequire(import.meta.url);
  delete require.cache[require.resolve('xz-decompress')];
  return require('xz-decompress');
}

export async function* unpackXz(path: string, name: string): AsyncIterable<Buffer> {
  const { XzReadableStream } = privateCopy();
  for (const { start, end } of await streamsOf(path)) {
    const stored = createReadStream(path, { start, end: end - 1 });
    try {
      // Cancelling a stream that has already decoded its end makes the library throw.
      for await (const chunk of new XzReadableStream(ReadableStream.from(stored)).values({ preventCancel: true })) {
        if (chunk.length > 0) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      }
    } catch (error) {
      const code = /error code (\d+)/.exec(String(error))?.[1];
      if (code === UNSUPPORTED)
        throw new InputError(`${name} uses an xz filter or checksum that pmscope lacks; unpack it`);
      throw code ? new RangeError('the data is corrupt') : error;
    } finally {
      stored.destroy();
    }
  }
}
