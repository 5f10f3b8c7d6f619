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

/** The machine with more objects in DRAM. The rules that it has come later, and so still count. */
export function withInDram(machine: Machine, sites: readonly string[]): Machine {
  const { placement } = machine;
  const moved = Object.fromEntries(sites.map((site): [string, Memory] => [site, 'dram']));
  return { ...machine, placement: { ...placement, sites: { ...moved, ...placement.sites } } };
}
