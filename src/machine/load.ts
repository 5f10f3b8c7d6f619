import { existsSync, readFileSync } from 'node:fs';
import { combinations } from '../support/combinations.js';
import { InputError } from '../support/errors.js';
import type { Overrides } from './layers.js';
import type { Machine } from './schema.js';

export const DEFAULT_MACHINE = 'optane-100';
/** The presets, resolved when the package is built, because the YAML parser and the schema are slow to load. */
export const COMPILED_PRESETS = new URL('presets.json', import.meta.url);

export type { Overrides };

/** Loads a preset by its name, or a YAML or JSON file by its path. */
export async function loadMachine(name: string = DEFAULT_MACHINE, overrides: Overrides = {}): Promise<Machine> {
  if (Object.keys(overrides).length === 0 && existsSync(COMPILED_PRESETS)) {
    const presets: Machine[] = JSON.parse(readFileSync(COMPILED_PRESETS, 'utf8'));
    const preset = presets.find((candidate) => candidate.name === name);
    if (preset) return preset;
  }
  return (await import('./resolve.js')).resolveMachine(name, overrides);
}

/** Every combination of the values in `PATH=V1,V2` arguments; the last argument varies fastest. */
export function overrideCombinations(assignments: readonly string[]): Overrides[] {
  const choices = new Map<string, string[]>();
  for (const assignment of assignments) {
    // A site's name may hold an equals sign, as in operator=.
    const [, path, values] = /^\s*(placement\.sites\..*\S(?=\s*=)|[^=]*[^=\s])\s*=(.+)$/s.exec(assignment) ?? [];
    if (!path) throw new InputError(`--set takes PATH=VALUE or PATH=V1,V2, not "${assignment}"`);
    if (choices.has(path)) {
      throw new InputError(`${path} is set twice; to try several values, write ${path}=V1,V2`);
    }
    choices.set(path, values.split(','));
  }
  return combinations(choices);
}

/** `PATH=VALUE` arguments where only one machine can be used. */
export function singleOverrides(assignments: readonly string[] = []): Overrides {
  const [overrides, ...others] = overrideCombinations(assignments);
  if (others.length > 0) throw new InputError('this takes one machine, so give --set one value');
  return overrides;
}

/** Every machine of `--machine` with every combination of `--set`. */
export async function loadMachines(
  names: readonly string[] = [],
  assignments: readonly string[] = [],
): Promise<Machine[]> {
  const variants = overrideCombinations(assignments);
  const bases = names.length > 0 ? names : [DEFAULT_MACHINE];
  const machines: Machine[] = [];
  for (const name of bases) for (const overrides of variants) machines.push(await loadMachine(name, overrides));
  return machines;
}
