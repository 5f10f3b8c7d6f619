import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** The modules named NAME.KIND.ts (or .js, once built) at any depth of a folder: their URLs by name, sorted. */
export function discoverModules(folder: URL, kind: string): Map<string, string> {
  const root = fileURLToPath(folder);
  const pattern = new RegExp(`^(.+)\\.${kind}\\.[jt]s$`);
  const found = readdirSync(root, { recursive: true, encoding: 'utf8' }).flatMap((file): [string, string][] => {
    const name = pattern.exec(basename(file))?.[1];
    return name ? [[name, pathToFileURL(join(root, file)).href]] : [];
  });
  return new Map(found.sort(([a], [b]) => (a < b ? -1 : 1)));
}
