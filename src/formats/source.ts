import { closeSync, createReadStream, createWriteStream, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { scratchFolder } from '../support/cleanup.js';
import { InputError, messageOf, systemCause, withFile } from '../support/errors.js';
import { CHUNK_BYTES, CODECS, type Codec } from './packed/codecs.js';

const STANDARD_INPUT = 'standard input';

/** A trace's bytes, decompressed, in a file that can be read again and again. */
export class Source {
  private readonly codec: Codec | undefined;
  /** The longest head so far: unpacking even the start of a file can be slow. */
  private unpackedHead: Buffer = Buffer.alloc(0);

  /** `name` is what messages call it. */
  constructor(
    readonly path: string,
    readonly name: string,
  ) {
    const start = this.stored(8).toString('hex');
    this.codec = CODECS.find(({ signature }) => signature.test(start));
  }

  async *chunks(): AsyncIterable<Buffer> {
    const { path, name, codec } = this;
    try {
      yield* codec ? await codec.unpack(path, name) : createReadStream(path, { highWaterMark: CHUNK_BYTES });
    } catch (error) {
      if (error instanceof InputError) throw error;
      const cause = systemCause(error);
      if (cause || !codec) throw new InputError(`cannot read ${name}: ${cause ?? messageOf(error)}`);
      throw new InputError(`${name} is cut short or damaged: ${codec.name} says "${messageOf(error)}"`);
    }
  }

  /** At least this many of the first bytes, if there are as many. */
  async head(bytes: number): Promise<Buffer> {
    if (!this.codec) return this.stored(bytes);
    if (this.unpackedHead.length < bytes) this.unpackedHead = await takeBytes(this.chunks(), bytes);
    return this.unpackedHead;
  }

  /** The same content in a file that can be read at any offset. */
  async unpacked(): Promise<Source> {
    return this.codec ? spool(this.chunks(), this.name) : this;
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

export function isFolder(path: string): boolean {
  return path !== '-' && withFile('read', path, () => statSync(path)).isDirectory();
}
