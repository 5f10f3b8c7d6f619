import { nameWith } from '../support/combinations.js';
import { InputError } from '../support/errors.js';
import { parseWith } from '../support/schema.js';
import { suggest } from '../support/suggest.js';
import { inconsistency } from './consistency.js';
import type { Overrides } from './layers.js';
import { assign, nest, readSettings, type Settings } from './layers.js';
import { type Machine, machineSchema } from './schema.js';

/** A level that does not exist would otherwise be reported as a new one with its size missing. */
function checkLevelName(settings: Settings, path: string, overrides: Overrides): void {
  const [section, level] = path.split('.');
  if (section !== 'caches' || !level || `caches.${level}.latencyNs` in overrides) return;
  const levels = Object.keys(nest(settings).caches ?? {});
  if (!levels.includes(level)) throw new InputError(`no cache level is called "${level}"; ${suggest(level, levels)}`);
}

export function overridden(base: Settings, overrides: Overrides): Settings {
  const settings = new Map(base);
  for (const [path, value] of Object.entries(overrides)) {
    if (typeof value !== 'object') checkLevelName(settings, path, overrides);
    assign(settings, path, { value, origin: 'given', from: '--set' });
  }
  return settings;
}

export function validated(settings: Settings, name: string): Machine {
  const content = nest(settings);
  const missing = Object.entries(machineSchema.shape).filter(
    ([key, section]) => !(key in content || section.safeParse(undefined).success),
  );
  const unknown = Object.keys(content).find((key) => !(key in machineSchema.shape));
  if (unknown !== undefined) {
    throw new InputError(
      `${name}: unknown key "${unknown}"; ${suggest(unknown, ['extends', ...Object.keys(machineSchema.shape)])}`,
    );
  }
  if (missing.length > 1) {
    throw new InputError(`${name} does not give every setting; start from a preset, as in "extends: optane-100"`);
  }
  const machine = parseWith(machineSchema, content, name);
  // A block is never less than a line, so that longer lines need no other change.
  for (const device of [machine.pm, machine.dram]) device.blockBytes = Math.max(device.blockBytes, machine.lineBytes);
  const problem = inconsistency(machine);
  if (problem) throw new InputError(`${name}: ${problem}`);
  return { name, ...machine };
}

/** A machine as an earlier release resolved it, with defaults for the settings that it lacks. */
export function withDefaults({ name, ...settings }: Machine): Machine {
  return { name, ...parseWith(machineSchema, settings, name) };
}

export function resolveMachine(base: string, overrides: Overrides = {}): Machine {
  return validated(overridden(readSettings(base), overrides), nameWith(base, overrides));
}
