import { gzipSync } from 'node:zlib';
import { writeWhole } from '../support/output-file.js';

const BUFFER_CHARACTERS = 1 << 18;

export type Write = (text: string) => void;

/** Lets `fill` write text in small pieces. The file appears whole or not at all, gzipped if its name ends in `.gz`. */
export function writeText<T>(path: string, fill: (write: Write) => Promise<T>): Promise<T> {
  return writeWhole(path, async (file) => {
    let buffer = '';
    const flush = (): void => {
      file.write(path.endsWith('.gz') ? gzipSync(buffer) : buffer);
      buffer = '';
    };
    const result = await fill((text) => {
      buffer += text;
      if (buffer.length >= BUFFER_CHARACTERS) flush();
    });
    flush();
    return result;
  });
}
