import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// The same depth in src/ and in dist/.
const root = fileURLToPath(new URL('../..', import.meta.url));

/** A file that ships with the package, by its path from the package's root. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

export const VERSION: string = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
