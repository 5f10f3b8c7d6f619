import { closeSync, ftruncateSync, mkdirSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, withFile } from '../../support/errors.js';
import { refuseOverwriting } from '../../support/output-file.js';
import type { CrashImage, Pool } from './image.js';

const MOST_BYTES = 2 ** 40;

/** A file name for each pool: that of the mapped file where it is a plain one. */
function fileNames(pools: readonly Pool[]): string[] {
  const taken = new Set<string>();
  return pools.map(({ name }, index) => {
    let file = basename(name)
      .replace(/[^\p{L}\p{N}._+-]/gu, '_')
      .replace(/^\.*$/, 'image')
      .slice(-100);
    while (taken.has(file)) file = `${index + 1}-${file}`;
    taken.add(file);
    return file;
  });
}

/** Writes each pool as a sparse file in a folder, which is made if need be. Returns the paths. */
export function writeImageFiles(image: CrashImage, folder: string): string[] {
  const { pools } = image;
  withFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  return fileNames(pools).map((name, index) => {
    const pool = pools[index];
    if (pool.size > MOST_BYTES) {
      throw new InputError('an image of this trace would be larger than 1 TiB; give the trace a region for each pool');
    }
    const path = join(folder, name);
    refuseOverwriting(
      path,
      pools.flatMap((mapped) => mapped.name || []),
    );
    withFile('write', path, () => writeSparse(path, image, pool));
    return path;
  });
}

function writeSparse(path: string, image: CrashImage, pool: Pool): void {
  const draft = `${path}.${process.pid}.part`;
  const descriptor = openSync(draft, 'w', 0o600);
  try {
    ftruncateSync(descriptor, pool.size);
    for (const { offset, bytes } of image.pages(pool)) {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
      }
    }
    renameSync(draft, path);
  } finally {
    closeSync(descriptor);
    rmSync(draft, { force: true });
  }
}
