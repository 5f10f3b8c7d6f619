import { mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatBytes } from '../../machine/units.js';
import { onAbort, type ScratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';

const MIB = 2 ** 20;

function folderIn(parent: string, bytes: number): string | undefined {
  try {
    const { bavail, bsize } = statfsSync(parent);
    return bavail * bsize >= bytes ? mkdtempSync(join(parent, 'pmscope-')) : undefined;
  } catch {
    return undefined;
  }
}

/** A private folder with room for a pool. Memory is tried first, because on a disk every msync really waits. */
export function poolFolder(bytes: number): ScratchFolder {
  const path = folderIn('/dev/shm', bytes) ?? folderIn(tmpdir(), bytes);
  if (!path) {
    const size = formatBytes(Math.ceil(bytes / MIB) * MIB);
    throw new InputError(`the pool needs ${size}, and neither /dev/shm nor ${tmpdir()} can take it; set TMPDIR`);
  }
  const erase = (): void => rmSync(path, { recursive: true, force: true });
  const forget = onAbort(erase);
  return {
    path,
    remove(): void {
      erase();
      forget();
    },
  };
}
