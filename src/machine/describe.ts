import { valueAtPath } from '../support/dotted-path.js';
import { readSettings, type SettingOrigin } from './layers.js';
import type { Overrides } from './load.js';
import { settingReference } from './reference.js';
import { overridden, validated } from './resolve.js';
import type { Machine } from './schema.js';
import { formatBytes } from './units.js';

export interface DescribedSetting {
  path: string;
  value: string;
  origin: SettingOrigin | 'default';
  /** The preset or file that set it. */
  from: string;
}

/** The value at a dotted path. */
export function settingAt(machine: Machine, path: string): unknown {
  const [, region] = /^caching\.regions\.(.*)$/s.exec(path) ?? [];
  if (region !== undefined) return machine.caching.regions[region];
  const [, site] = /^placement\.sites\.(.*)$/s.exec(path) ?? [];
  return site === undefined ? valueAtPath(machine, path) : machine.placement.sites[site];
}

/** A machine, and where each of its values comes from. */
export function describeMachine(
  name: string,
  overrides: Overrides = {},
): { machine: Machine; settings: DescribedSetting[] } {
  const given = overridden(readSettings(name), overrides);
  const machine = validated(given, name);
  const reference = settingReference(
    Object.keys(machine.caches),
    Object.keys(machine.caching.regions),
    Object.keys(machine.placement.sites),
  );
  const settings = reference
    .filter(({ takes }) => takes !== 'text')
    .map(({ path, takes }): DescribedSetting => {
      const value = settingAt(machine, path);
      const { origin = 'default', from = '' } = given.get(path) ?? {};
      return { path, value: takes === 'bytes' ? formatBytes(value as number) : String(value), origin, from };
    });
  return { machine, settings };
}
