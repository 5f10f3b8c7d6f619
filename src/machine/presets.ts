import { readdirSync } from 'node:fs';
import { packagePath } from '../support/package.js';

const FOLDER = packagePath('src', 'machine', 'presets');

/** The presets for general use, or with `labs` the hosts on which the published figures were measured. */
export function presetNames(group: 'public' | 'labs' = 'public'): string[] {
  return readdirSync(group === 'labs' ? `${FOLDER}/labs` : FOLDER)
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => file.slice(0, -'.yaml'.length))
    .sort();
}

export function presetPath(name: string): string | undefined {
  if (presetNames().includes(name)) return `${FOLDER}/${name}.yaml`;
  return presetNames('labs').includes(name) ? `${FOLDER}/labs/${name}.yaml` : undefined;
}
