import { settingAt } from '../../machine/describe.js';
import { lineage, readSettings } from '../../machine/layers.js';
import { loadMachine, type Overrides } from '../../machine/load.js';
import { presetNames } from '../../machine/presets.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { groupBy } from '../../support/group-by.js';
import { mean } from '../../support/statistics.js';
import { isScored } from './measurement.js';
import { readMeasurements } from './table.js';

// Stand-ins for a lab's preset that know less about that lab.

/** A lab's presets start with its name. */
const labOf = (preset: string): string => preset.split('-')[0];

/** The nearest public preset that a machine extends, or is. */
function publicPresetOf(name: string): string {
  const candidates = lineage(name).filter((ancestor) => presetNames().includes(ancestor));
  const nearest = candidates.find((candidate) => candidates.every((other) => lineage(candidate).includes(other)));
  if (!nearest) throw new InputError(`${name} extends no public preset`);
  return nearest;
}

/** The constants that a machine and what it extends have fitted, each as its preset and its path. */
function fittedIn(name: string): { from: string; path: string }[] {
  const settings = readSettings(name);
  // `pm: dram` copies a constant, which is still one constant.
  const isCopy = (path: string): boolean =>
    path.startsWith('pm.') && settings.get(path) === settings.get(path.replace('pm', 'dram'));
  return [...settings].flatMap(([path, { origin, from }]) =>
    origin === 'fitted' && !isCopy(path) ? [{ from, path }] : [],
  );
}

const hostConstants = (name: string): string[] =>
  fittedIn(name).flatMap(({ from, path }) => (presetNames('labs').includes(from) ? [path] : []));

/** How many constants were fitted for these machines together, or for their public presets alone. */
export function countFitted(names: readonly string[], withHosts: boolean): number {
  const fitted = (withHosts ? names : [...new Set(names.map(publicPresetOf))]).flatMap(fittedIn);
  return new Set(fitted.map(({ from, path }) => `${from} ${path}`)).size;
}

/** The public preset, with only the number of modules set. */
export async function publicMachine(name: string, overrides?: Overrides): Promise<Machine> {
  return loadMachine(publicPresetOf(name), { 'pm.dimms': (await loadMachine(name)).pm.dimms, ...overrides });
}

/**
 * The public preset, with the geometric mean of the other labs' hosts for every constant that any of them fits.
 * There is none if no other lab has scored rows of this hardware.
 */
export async function otherLabsMachine(name: string, overrides?: Overrides): Promise<Machine | undefined> {
  const measured = new Set(
    readMeasurements()
      .filter(isScored)
      .map(({ machine }) => machine),
  );
  const preset = publicPresetOf(name);
  const family = [...measured].filter((other) => publicPresetOf(other) === preset);
  const labs = groupBy(family, labOf);
  labs.delete(labOf(name));
  if (labs.size === 0) return undefined;
  // Of a lab's presets, the one that the others extend is its host.
  const hostOf = (names: string[]): string => names.toSorted((a, b) => lineage(a).length - lineage(b).length)[0];
  const hosts = await Promise.all([...labs.values()].map((names) => loadMachine(hostOf(names))));
  const borrowed = [...new Set(family.flatMap(hostConstants))].map((path) => {
    const values = hosts.map((host) => settingAt(host, path) as number);
    const value = Math.exp(mean(values.map(Math.log)));
    return [path, values.every(Number.isInteger) ? Math.round(value) : Number(value.toPrecision(4))];
  });
  return publicMachine(name, { ...Object.fromEntries(borrowed), ...overrides });
}
