import { discoverModules } from '../support/discover.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import type { Workload } from './kit/index.js';

/** Each NAME.workload.ts below this folder is the built-in workload NAME. */
function builtIn(): Map<string, string> {
  return discoverModules(new URL('.', import.meta.url), 'workload');
}

export function listWorkloads(): Promise<Workload[]> {
  return Promise.all([...builtIn().keys()].map(loadWorkload));
}

/** Whether a workload's name is the path of a user's module. */
export function isModulePath(name: string): boolean {
  return /[\\/]|\.\w+$/.test(name);
}

/** Loads a built-in workload by its name, or a TypeScript or JavaScript module by its path. */
export async function loadWorkload(name: string): Promise<Workload> {
  const known = builtIn();
  const url = known.get(name);
  if (url) return (await import(url)).default;
  if (isModulePath(name)) return (await import('./user-module.js')).loadUserWorkload(name);
  throw new InputError(`unknown workload "${name}"; ${suggest(name, [...known.keys()])}`);
}
