import type { Overrides } from '../machine/load.js';
import type { Machine } from '../machine/schema.js';
import type { NamedValues } from '../results/store/records.js';

/** Overrides with the values that they came to have: "32KiB" is 32768. A whole section stays as it was given. */
export async function resolvedSettings(machine: Machine, overrides: Overrides = {}): Promise<NamedValues> {
  const entries = Object.entries(overrides);
  if (entries.length === 0) return {};
  const { settingAt } = await import('../machine/describe.js');
  return Object.fromEntries(
    entries.map(([path, given]) => {
      const value = settingAt(machine, path);
      return [path, value === undefined || typeof value === 'object' ? given : value];
    }),
  );
}
