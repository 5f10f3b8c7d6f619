import { InputError } from '../support/errors.js';
import type { Machine } from './schema.js';

export type Placement = Machine['placement'];
export type Memory = Placement['sites'][string];

/** Whether the machine puts any data elsewhere than the trace has it. One that an earlier release stored does not. */
export function hasPlacement({ placement }: Partial<Pick<Machine, 'placement'>>): boolean {
  return placement !== undefined && (placement.policy !== 'none' || Object.keys(placement.sites).length > 0);
}

/** `--place SITE=dram` as `--set` takes it. */
export function placeAsSetting(argument: string): string {
  if (/^\s*[^=\s].*=\s*(dram|pm)\s*(,\s*(dram|pm)\s*)*$/i.test(argument)) return `placement.sites.${argument.trim()}`;
  throw new InputError(`--place takes SITE=dram or SITE=pm, where SITE is file:line or a function, not "${argument}"`);
}

/** The machine with more objects placed. These rules win over those that it has. */
export function withPlaced(machine: Machine, sites: readonly string[], memory: Memory): Machine {
  const kept = Object.entries(machine.placement.sites).filter(([site]) => !sites.includes(site));
  const rules = Object.fromEntries([...kept, ...sites.map((site) => [site, memory])]);
  return { ...machine, placement: { ...machine.placement, sites: rules } };
}
