import { mkdirSync } from 'node:fs';
import { InputError, withFile } from './errors.js';

/** Makes a folder for output, and its parents, unless it is there. */
export function makeFolder(path: string): void {
  try {
    withFile('write', path, () => mkdirSync(path, { recursive: true }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    throw new InputError(`cannot write into ${path}: it is a file, not a folder`);
  }
}
