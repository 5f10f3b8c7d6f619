import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';

export type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

const BYTE_ORDER_MARKS: [string, WideEncoding][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const SIGNATURES: [RegExp, string][] = [
  [/^504b0304/, 'a ZIP archive or a spreadsheet workbook; unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'a spreadsheet workbook; save it as CSV'],
  [/^1f8b/, 'compressed with gzip; unpack it'],
  [/^425a683[1-9]314159/, 'compressed with bzip2; unpack it'],
  [/^fd377a585a00/, 'compressed with xz; unpack it'],
  [/^04224d18/, 'compressed with LZ4; unpack it'],
  [/^7f454c46/, 'a program or library'],
  [/^50415231/, 'a Parquet file; save it as Arrow or CSV'],
  [/^53514c69746520/, 'an SQLite database'],
  [/^255044462d/, 'a PDF document'],
  [/^7b5c727466/, 'a rich-text document; save it as plain text'],
];

let loaded: typeof Iconv | undefined;

/** Loaded on demand: nearly every file is UTF-8. */
export function iconv(): typeof Iconv {
  loaded ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  return loaded;
}

/** Tells UTF-16 and UTF-32 by their byte-order mark, or by where the zeros of ASCII text fall. */
export function wideEncoding(head: Buffer): WideEncoding | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const pairs = Math.min(head.length, 512) >> 1;
  const zeros = [0, 0];
  for (let at = 0; at < 2 * pairs; at++) if (head[at] === 0) zeros[at & 1]++;
  if (zeros[1] > 0.7 * pairs && zeros[0] < 0.1 * pairs) return 'utf-16le';
  return zeros[0] > 0.7 * pairs && zeros[1] < 0.1 * pairs ? 'utf-16be' : undefined;
}

/** What a file is, if it is not text, to follow "it is". */
export function binaryKind(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 8);
  const known = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (known || wideEncoding(head)) return known;
  if (head.toString('latin1', 257, 262) === 'ustar') return 'a tar archive; unpack it';
  const opening = head.subarray(0, 1024);
  const controls = opening.filter((byte) => byte < 7 || (byte > 13 && byte < 26)).length;
  return controls > opening.length / 32 ? 'binary data' : undefined;
}

/**
 * UTF-8 where the bytes are valid as such, and otherwise Windows-1252. Each run of high bytes is judged alone,
 * because a UTF-8 file may have been touched in a legacy editor. `onLegacy` sees the runs that are not UTF-8.
 */
export function decodeNarrow(bytes: Buffer, onLegacy?: (run: string, offset: number) => void): string {
  if (isUtf8(bytes)) return bytes.toString();
  const { decode } = iconv();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run: string, offset: number) => {
    const raw = Buffer.from(run, 'latin1');
    if (isUtf8(raw)) return raw.toString();
    onLegacy?.(run, offset);
    return decode(raw, 'windows-1252');
  });
}
