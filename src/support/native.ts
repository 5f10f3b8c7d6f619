import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { quote } from 'shell-quote';
import { InputError, messageOf } from './errors.js';

const require = createRequire(import.meta.url);

/** npm runs a script that is asked for by name whatever its policy is, and whether the install is local or global. */
function repairOf(name: string): string {
  const folder = require.resolve
    .paths(name)
    ?.map((parent) => join(parent, name))
    .find((candidate) => existsSync(join(candidate, 'package.json')));
  const buildsItself = folder && JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).scripts?.install;
  if (buildsItself) return `to repair it, run: ${quote(['npm', 'run', 'install', '--prefix', folder])}`;
  return 'to repair it, install pmscope again with: npm install --include=optional';
}

/**
 * Loads a package that has a compiled part, which an install may have left out or built for another Node.
 * `purpose` starts the error message; `tryOut` is for a package that loads that part only when it is first used.
 */
export function loadNative<Module>(specifier: string, purpose: string, tryOut?: (loaded: Module) => void): Module {
  try {
    const loaded: Module = require(specifier);
    tryOut?.(loaded);
    return loaded;
  } catch (error) {
    const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
    const isMissing = /^(Cannot find|Could not locate)/.test(messageOf(error));
    const cause = isMissing ? 'was not installed' : `cannot be loaded by Node ${process.versions.node}`;
    const message = `${purpose} needs ${name}, whose compiled part ${cause}; ${repairOf(name)}`;
    throw new InputError(message, { cause: error });
  }
}
