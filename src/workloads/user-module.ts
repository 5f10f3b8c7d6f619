import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import { InputError, messageOf } from '../support/errors.js';
import { readTextFile } from '../support/text-file.js';
import * as kit from './kit/index.js';

const PARTS = ['setup', 'run', 'recover', 'invariant'] as const;

const ENTRY_POINTS = { pmscope: 'index.js', 'pmscope/kit': 'entries/kit.js', 'pmscope/studies': 'entries/studies.js' };

/** The running library itself, so that a module needs no installed copy and shares its classes. */
async function library(): Promise<Record<string, object>> {
  const loading = Object.entries(ENTRY_POINTS).map(async ([name, file]) => [
    name,
    await import(new URL(`../${file}`, import.meta.url).href),
  ]);
  return Object.fromEntries(await Promise.all(loading));
}

/** Loads a module whose default export is a workload. It can import from 'pmscope' and 'pmscope/kit' wherever it lies. */
export async function loadUserWorkload(path: string): Promise<kit.Workload> {
  const source = readTextFile(path);
  const virtualModules = await library();
  const jiti = createJiti(import.meta.url, { fsCache: false, moduleCache: false, virtualModules });
  const filename = resolve(path);
  let exported: { default?: kit.Workload };
  try {
    exported = (await jiti.evalModule(source, { filename, async: true, forceTranspile: true })) as typeof exported;
  } catch (error) {
    throw new InputError(`cannot load ${path}: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}`, { cause: error });
  }
  const workload = exported?.default;
  if (typeof workload?.name !== 'string') {
    throw new InputError(`${path} must end in \`export default defineWorkload({ name, ... })\``);
  }
  const missing = PARTS.find((part) => typeof workload[part] !== 'function');
  if (missing) throw new InputError(`the workload in ${path} has no ${missing} function`);
  const odd = Object.entries(workload.params ?? {}).find(([, spec]) => typeof spec?.parse !== 'function');
  if (odd)
    throw new InputError(`${path}: declare the parameter ${odd[0]} with param.whole(), param.choice() or the like`);
  return kit.defineWorkload(workload);
}
