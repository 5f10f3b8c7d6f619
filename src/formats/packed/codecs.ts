import { createReadStream } from 'node:fs';
import { pipeline as connect, type Transform } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { zstdDecompressStream } from '../../support/zstd.js';

export const CHUNK_BYTES = 1 << 18;

export interface Codec {
  name: string;
  /** Matches the file's first bytes, in hexadecimal. */
  signature: RegExp;
  /** Throws where the file is cut or corrupt. `name` is what messages call the file. */
  unpack(path: string, name: string): Promise<AsyncIterable<Buffer>>;
}

function through(path: string, inflater: Transform): AsyncIterable<Buffer> {
  return connect(createReadStream(path, { highWaterMark: CHUNK_BYTES / 8 }), inflater, () => {});
}

/** The rarer libraries load only when a file needs them. */
export const CODECS: readonly Codec[] = [
  { name: 'gzip', signature: /^1f8b/, unpack: async (path) => through(path, createGunzip({ chunkSize: CHUNK_BYTES })) },
  { name: 'Zstandard', signature: /^28b52ffd/, unpack: async (path) => through(path, zstdDecompressStream()) },
  {
    name: 'xz',
    signature: /^fd377a585a00/,
    unpack: async (path, name) => (await import('./xz.js')).unpackXz(path, name),
  },
  {
    name: 'bzip2',
    signature: /^425a683[1-9](?:314159|177245)/,
    unpack: async (path) => (await import('./bzip2.js')).unpackBzip2(path),
  },
  {
    name: 'zip',
    signature: /^504b(?:0304|0506)/,
    unpack: async (path, name) => (await import('./zip.js')).unpackZip(path, name),
  },
];
