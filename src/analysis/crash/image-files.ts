import { closeSync, ftruncateSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, withFile } from '../../support/errors.js';
import { draftPath } from '../../support/leftovers.js';
import { refuseOverwriting } from '../../support/output-file.js';
import { writeAll } from './first-contents.js';
import type { CrashImage, Pool } from './image.js';
import type { PoolPart } from './pools.js';

/** Just below the largest file of ext4. */
const MOST_BYTES = 15 * 2 ** 40;
const chunk = new Uint8Array(2 ** 20);

/** Writes each pool that is a file as a sparse one in a folder, which is made if need be. Returns the paths. */
export function writeImageFiles(image: CrashImage, folder: string): string[] {
  withFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  const { files, mappedPaths } = image.layout;
  refuseOverwriting(
    [...files.keys()].map((name) => join(folder, name)),
    mappedPaths,
  );
  const filledParts = image.filledPartsByPool();
  return [...files].map(([name, pool]) => {
    if (pool.size > MOST_BYTES) {
      throw new InputError('an image of this trace would be larger than 15 TiB; give the trace a region for each pool');
    }
    const path = join(folder, name);
    withFile('write', path, () => writeSparse(path, image, pool, filledParts(pool)));
    return path;
  });
}

function writeSparse(path: string, image: CrashImage, pool: Pool, parts: Iterable<PoolPart>): void {
  const draft = draftPath(path);
  const descriptor = openSync(draft, 'w', 0o600);
  let run = { offset: 0, place: 0, size: 0 };
  const writeRun = (): void => {
    const bytes = chunk.subarray(0, run.size);
    image.memory.copyTo(run.place, bytes);
    writeAll(descriptor, bytes, run.offset);
  };
  try {
    ftruncateSync(descriptor, pool.size);
    for (const part of parts) {
      const follows = part.offset === run.offset + run.size && part.place === run.place + run.size;
      if (follows && run.size + part.size <= chunk.length) {
        run.size += part.size;
      } else {
        writeRun();
        run = part;
      }
    }
    writeRun();
    renameSync(draft, path);
  } finally {
    closeSync(descriptor);
    rmSync(draft, { force: true });
  }
}
