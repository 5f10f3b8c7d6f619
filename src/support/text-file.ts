import { readFileSync } from 'node:fs';
import { withFile } from './errors.js';

/** Reads a small file that a person wrote or saved: a machine, a plan, a table. */
export function readTextFile(path: string): string {
  return new TextDecoder().decode(withFile('read', path, () => readFileSync(path)));
}
