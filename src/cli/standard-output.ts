import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { scratchFolder } from '../support/cleanup.js';

/** Lets `fill` write the named file. With no name, its file goes to standard output, but only once it is whole. */
export async function toFileOrStandardOutput<T>(
  name: string | undefined,
  fill: (path: string) => Promise<T>,
): Promise<T> {
  if (name !== undefined && name !== '-' && name !== '/dev/stdout') return fill(name);
  const folder = scratchFolder();
  try {
    const path = join(folder.path, 'output');
    const result = await fill(path);
    await pipeline(createReadStream(path), process.stdout, { end: false });
    return result;
  } finally {
    folder.remove();
  }
}
