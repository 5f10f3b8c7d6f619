import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import type * as Streams from 'zstd-napi';
import type Binding from 'zstd-napi/binding.js';
import { loadNative } from './native.js';

/** Both write into `target`, and return how many bytes they wrote. */
export interface Zstd {
  compress(target: Uint8Array, source: Uint8Array, level: number): number;
  decompress(target: Uint8Array, source: Uint8Array): number;
}

/** What zlib has from Node 22.15 on. */
interface NodeZstd {
  zstdCompressSync(source: Uint8Array, options: object): Buffer;
  zstdDecompressSync(source: Uint8Array, options: object): Buffer;
  constants: { ZSTD_c_compressionLevel: number };
}

function fromPackage(): Zstd {
  const { CCtx, DCtx } = loadNative<typeof Binding>('zstd-napi/binding.js', 'an Arrow trace');
  const [compressor, decompressor] = [new CCtx(), new DCtx()];
  return {
    compress: (target, source, level) => compressor.compress(target, source, level),
    decompress: (target, source) => decompressor.decompress(target, source),
  };
}

function fromNode(node: NodeZstd): Zstd {
  // Output that fits one chunk is not copied again.
  const chunkFor = ({ length }: Uint8Array): number => length + zlib.constants.Z_MIN_CHUNK;
  return {
    compress(target, source, level): number {
      const params = { [node.constants.ZSTD_c_compressionLevel]: level };
      return node.zstdCompressSync(source, { params, pledgedSrcSize: source.length, chunkSize: 1 << 16 }).copy(target);
    },
    decompress(target, source): number {
      const options = { chunkSize: chunkFor(target), maxOutputLength: target.length };
      return node.zstdDecompressSync(source, options).copy(target);
    },
  };
}

let chosen: Zstd | undefined;

/** zstd-napi decodes more than twice as fast as Node does, but needs its install script, which npm 12 skips. */
export function zstd(): Zstd {
  try {
    chosen ??= fromPackage();
  } catch (error) {
    if (!('zstdCompressSync' in zlib)) throw error;
    chosen = fromNode(zlib as unknown as NodeZstd);
  }
  return chosen;
}

/** The most that so many bytes can take once compressed, as ZSTD_COMPRESSBOUND has it. */
export function compressBound(bytes: number): number {
  return bytes + Math.ceil(bytes / 256) + 64;
}

/** Never Node's own stream: in some versions it drops a second frame, or takes a file that is cut short for whole. */
export function zstdDecompressStream(): Transform {
  return new (loadNative<typeof Streams>('zstd-napi', 'a file compressed with Zstandard').DecompressStream)();
}
