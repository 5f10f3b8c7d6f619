import { closeSync, createReadStream, createWriteStream, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline as connect, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { scratchFolder } from '../support/cleanup.js';
import { InputError, messageOf, systemCause, withFile } from '../support/errors.js';

const CHUNK_BYTES = 1 << 18;
const STANDARD_INPUT = 'standard input';

/** A trace's bytes, decompressed, in a file that can be read again and again. */
export class Source {
  private readonly compression: 'gzip' | 'Zstandard' | undefined;

  /** `name` is what messages call it. */
  constructor(
    readonly path: string,
    readonly name: string,
  ) {
    const magic = this.stored(4).toString('hex');
    this.compression = magic.startsWith('1f8b') ? 'gzip' : magic === '28b52ffd' ? 'Zstandard' : undefined;
  }

  async *chunks(): AsyncIterable<Buffer> {
    const inflater = await this.inflater();
    const file = createReadStream(this.path, { highWaterMark: inflater ? CHUNK_BYTES / 8 : CHUNK_BYTES });
    try {
      yield* inflater ? connect(file, inflater, () => {}) : file;
    } catch (error) {
      const cause = systemCause(error);
      if (cause || !inflater) throw new InputError(`cannot read ${this.name}: ${cause ?? messageOf(error)}`);
      throw new InputError(`${this.name} is cut short or damaged: ${this.compression} says "${messageOf(error)}"`);
    }
  }

  /** At least this many of the first bytes, if there are as many. */
  async head(bytes: number): Promise<Buffer> {
    return this.compression ? takeBytes(this.chunks(), bytes) : this.stored(bytes);
  }

  /** The same content in a file that can be read at any offset. */
  async unpacked(): Promise<Source> {
    return this.compression ? spool(this.chunks(), this.name) : this;
  }

  private async inflater(): Promise<Transform | undefined> {
    if (this.compression === 'gzip') return createGunzip({ chunkSize: CHUNK_BYTES });
    return this.compression && new (await import('zstd-napi')).DecompressStream();
  }

  private stored(bytes: number): Buffer {
    const descriptor = withFile('read', this.name, () => openSync(this.path, 'r'));
    try {
      const head = Buffer.alloc(bytes);
      const length = withFile('read', this.name, () => readSync(descriptor, head, 0, bytes, 0));
      return head.subarray(0, length);
    } finally {
      closeSync(descriptor);
    }
  }
}

/** Whole chunks, until there are at least `bytes`. */
export async function takeBytes(chunks: AsyncIterable<Buffer>, bytes: number): Promise<Buffer> {
  const taken: Buffer[] = [];
  let total = 0;
  for await (const chunk of chunks) {
    taken.push(chunk);
    total += chunk.length;
    if (total >= bytes) break;
  }
  return Buffer.concat(taken);
}

/** Copies what can be read only once to a file that lasts until the process ends. */
async function spool(content: AsyncIterable<Buffer>, name: string): Promise<Source> {
  const folder = scratchFolder();
  const path = join(folder.path, 'trace');
  try {
    await pipeline(content, createWriteStream(path));
  } catch (error) {
    folder.remove();
    const cause = systemCause(error);
    throw cause ? new InputError(`cannot copy ${name} to a temporary file: ${cause}`) : error;
  }
  return new Source(path, name);
}

let standardInput: Promise<Source> | undefined;

export async function openSource(path: string): Promise<Source> {
  if (path === '-' || path === '/dev/stdin') {
    if (process.stdin.isTTY) throw new InputError(`${STANDARD_INPUT} is a terminal; pipe a trace into it`);
    standardInput ??= spool(process.stdin, STANDARD_INPUT);
    return standardInput;
  }
  const stats = withFile('read', path, () => statSync(path));
  if (stats.isFIFO()) return spool(createReadStream(path), path);
  if (!stats.isFile() && !stats.isDirectory()) throw new InputError(`cannot read ${path}: it is a device, not a file`);
  return new Source(path, path);
}

/** The file behind a trace's name: standard input may be redirected from one. */
export function pathOfInput(path: string): string {
  return path === '-' ? '/dev/stdin' : path;
}
