import { statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { formatBytes } from '../../machine/units.js';
import { type ScratchFolder, scratchFolder } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';

const MIB = 2 ** 20;

function folderIn(parent: string, bytes: number): ScratchFolder | undefined {
  try {
    const { bavail, bsize } = statfsSync(parent);
    return bavail * bsize >= bytes ? scratchFolder(parent) : undefined;
  } catch {
    return undefined;
  }
}

/** A private folder with room for a pool. Memory is tried first, because on a disk every msync really waits. */
export function poolFolder(bytes: number): ScratchFolder {
  const folder = folderIn('/dev/shm', bytes) ?? folderIn(tmpdir(), bytes);
  if (!folder) {
    const size = formatBytes(Math.ceil(bytes / MIB) * MIB);
    throw new InputError(`the pool needs ${size}, and neither /dev/shm nor ${tmpdir()} can take it; set TMPDIR`);
  }
  return folder;
}
