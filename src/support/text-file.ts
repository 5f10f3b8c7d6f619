import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { binaryKind, decodeNarrow, iconv, wideEncoding } from './encoding.js';
import { InputError, withFile } from './errors.js';

const LIMIT_MIB = 64;
/** Bytes that Western text in Windows-1252 hardly has: they point to another code page. */
const NOT_WESTERN = /[\x81-\x83\x86-\x90\x98\x9a\x9b\x9d-\x9f]|[\xa1-\xff]{4}/;

/** Pipes and devices have no size to check first. */
function readBounded(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= LIMIT_MIB * 2 ** 20; ) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    throw new InputError(`${path} is larger than the limit of ${LIMIT_MIB} MiB`);
  } finally {
    closeSync(descriptor);
  }
}

function decodeLegacy(bytes: Buffer, path: string): string {
  const lines = bytes.toString('latin1').split(/\r\r?\n|[\r\n]/);
  const decoded = lines.map((line, index) => {
    const comment = `${line} #`.search(/(?:^|[ \t])#/);
    return decodeNarrow(Buffer.from(line, 'latin1'), (run, offset) => {
      if (offset > comment || !NOT_WESTERN.test(run)) return;
      throw new InputError(`${path}, line ${index + 1}: the text is neither UTF-8 nor Windows-1252; save it as UTF-8`);
    });
  });
  return decoded.join('\n');
}

/** Reads a small file that a person wrote or saved: a machine, a plan, a table. Lines end in `\n`. */
export function readTextFile(path: string): string {
  const bytes = withFile('read', path, () => readBounded(path));
  const binary = binaryKind(bytes);
  if (binary) throw new InputError(`${path} is not a text file: it is ${binary}`);
  const wide = wideEncoding(bytes);
  const text = wide ? iconv().decode(bytes, wide) : isUtf8(bytes) ? bytes.toString() : decodeLegacy(bytes, path);
  const clean = text.replaceAll('\ufeff', '').replace(/\r\r?\n|\r/g, '\n');
  return clean.endsWith('\x1a') ? clean.slice(0, -1) : clean;
}
