import type { Options } from 'yargs';
import { placeAsSetting } from '../machine/placement.js';
import { InputError } from '../support/errors.js';
import { parseBytes } from '../support/quantity.js';

// Flags that mean the same in every command.

/** A flag that takes one text value; given twice, it is an error rather than a list. */
export function text(describe: string): {
  type: 'string';
  requiresArg: true;
  describe: string;
  coerce(v: string): string;
} {
  const coerce = (value: string): string => {
    if (Array.isArray(value)) throw new InputError(`give only one of ${value.join(', ')}`);
    return value;
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** A flag that can be repeated. */
export function list(describe: string): { type: 'string'; array: true; requiresArg: true; describe: string } {
  return { type: 'string', array: true, requiresArg: true, describe };
}

/** A flag that takes a whole number. */
export function whole(
  flag: string,
  describe: string,
  least = 0,
): { requiresArg: true; describe: string; coerce(v: unknown): number } {
  const coerce = (value: unknown): number => {
    if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
    throw new InputError(`--${flag} takes a whole number of at least ${least}, not "${value}"`);
  };
  return { requiresArg: true, describe, coerce };
}

/** A flag that takes a number of bytes, with or without a unit. */
export function size(
  flag: string,
  describe: string,
): { type: 'string'; requiresArg: true; describe: string; coerce(v: unknown): number } {
  const coerce = (value: unknown): number => {
    const bytes = typeof value === 'string' ? parseBytes(value) : undefined;
    if (bytes !== undefined && Number.isFinite(bytes)) return Math.floor(bytes);
    throw new InputError(`--${flag} takes one size, such as 4096 or 64MiB, not "${value}"`);
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

export const printOptions = {
  json: { type: 'boolean', describe: 'Print JSON, and nothing else', conflicts: 'csv' },
  csv: { type: 'boolean', describe: 'Print CSV, and nothing else' },
} as const satisfies Record<string, Options>;

export const traceOptions = {
  format: text("The trace's format, where its content leaves doubt"),
  'skip-bad': { type: 'boolean', describe: 'Go on past bad records, and count them' },
  columns: text('A column mapping for a home-made format'),
  through: list('Name sites by the callers of these functions, files or libraries'),
  own: list('Never look through these functions, files or libraries'),
} as const satisfies Record<string, Options>;

export const machineOptions = {
  machine: { ...list('A preset, or a YAML or JSON file'), alias: 'm' },
  set: list('Override a setting: PATH=VALUE, or PATH=V1,V2 to try each'),
} as const satisfies Record<string, Options>;

export const placeOptions = {
  place: list('Put what is allocated at a file:line, or under a function, in a memory: SITE=dram or SITE=pm'),
} as const satisfies Record<string, Options>;

/** The assignments of `--set` and `--place` together, if there are any. */
export function settingsOf({ set, place }: { set?: string[]; place?: string[] }): string[] | undefined {
  return place ? [...(set ?? []), ...place.map(placeAsSetting)] : set;
}

/** For a command that takes one machine. They stay lists, so that a second is refused in the same words everywhere. */
export const oneMachineOptions = {
  machine: machineOptions.machine,
  set: list('Override a setting: PATH=VALUE'),
} as const satisfies Record<string, Options>;

export const compactOptions = {
  compact: {
    type: 'boolean',
    describe: 'Write the smallest file, which is slower to use but which older Polars can read',
  },
} as const satisfies Record<string, Options>;

export const suppressOptions = {
  suppress: list('A YAML or JSON file of findings to leave out'),
} as const satisfies Record<string, Options>;

export const databaseOptions = {
  db: { ...text('The results database'), default: 'pmscope.db' },
} as const satisfies Record<string, Options>;

export const parameterOptions = {
  param: { ...list('A workload parameter: KEY=VALUE'), alias: 'p' },
} as const satisfies Record<string, Options>;

export const jobsOptions = {
  jobs: { ...whole('jobs', 'How many to run at once (default: the number of cores)', 1), alias: 'j' },
} as const satisfies Record<string, Options>;

export function outputOption(describe: string): ReturnType<typeof text> & { alias: 'o' } {
  return { ...text(describe), alias: 'o' };
}
