import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeNarrow, iconv, wideEncoding } from '../support/encoding.js';
import { sha256 } from '../support/sha256.js';
import { parseFrame } from './frames.js';
import { isLibrary } from './sites.js';

// The source files that a trace's frames name, and the digests that tell later whether they have changed.

export const LONGEST_SOURCE_MIB = 16;
const DIGEST_DIGITS = 16;

/** The file's text with lines that end in `\n`. Nothing for what is missing, unreadable, too long or no plain file. */
export function readSource(path: string): string | undefined {
  let bytes: Buffer;
  try {
    const stat = statSync(path);
    if (!stat.isFile() || stat.size > LONGEST_SOURCE_MIB * 2 ** 20) return undefined;
    bytes = readFileSync(path);
  } catch {
    return undefined;
  }
  const wide = wideEncoding(bytes);
  const text = wide ? iconv().decode(bytes, wide) : decodeNarrow(bytes);
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
}

/** Of the text, not the bytes, so that a checkout with other line ends is still the same source. */
export function sourceDigest(text: string): string {
  return sha256(text.trimEnd()).slice(0, DIGEST_DIGITS);
}

/** The digest of each of the user's own files in these call stacks that can be read from `cwd`. */
export function sourceDigests(stacks: Iterable<string>, cwd: string): Record<string, string> {
  const texts = new Set<string>();
  for (const stack of stacks) for (const text of stack.split('\n')) texts.add(text);
  const frames = [...texts].map(parseFrame).filter((frame) => !isLibrary(frame));
  const files = [...new Set(frames.flatMap(({ file }) => file ?? []))].sort();
  return Object.fromEntries(
    files.flatMap((file) => {
      const text = readSource(resolve(cwd, file));
      return text === undefined ? [] : [[file, sourceDigest(text)]];
    }),
  );
}
