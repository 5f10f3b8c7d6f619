import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../support/errors.js';
import { isMapping } from '../support/shapes.js';
import { suggest } from '../support/suggest.js';
import { parseSwitch } from '../support/switch.js';
import { readYamlFile } from '../support/yaml-file.js';
import { presetNames, presetPath } from './presets.js';

/** A machine file can sort its settings under these keys, to say where each value comes from. */
const ORIGINS = ['sourced', 'fitted', 'assumed'] as const;
export type SettingOrigin = (typeof ORIGINS)[number] | 'given';

/** Values by dotted path, such as `{ 'pm.dimms': 1, 'caches.l1.size': '48KiB' }`. */
export type Overrides = Readonly<Record<string, unknown>>;

export interface Setting {
  value: unknown;
  origin: SettingOrigin;
  /** The preset or file that set it. */
  from: string;
}

/** Settings by their dotted path, in the order in which they first appeared. */
export type Settings = Map<string, Setting>;

/** The sections whose keys are the user's names, which may have dots of their own. */
const NAMED = /^(caching(?=\.regions)|placement(?=\.sites))\.(regions|sites)\.(.*)$/s;
const PROSE = ['description', 'validation'];

/** What text stands for, in a file as on a command line: a switch, a number, or a word in any case. */
function typed(value: unknown): unknown {
  if (typeof value !== 'string' || value.trim() === '') return value;
  const word = value.trim().toLowerCase();
  return parseSwitch(word) ?? (Number.isFinite(Number(word)) ? Number(word) : word);
}

/** Sets a value or a whole section. A cache level set to `none` is removed, and `pm: dram` copies that section. */
export function assign(settings: Settings, path: string, setting: Setting): void {
  const value = PROSE.includes(path) ? setting.value : typed(setting.value);
  const under = (prefix: string): [string, Setting][] => [...settings].filter(([key]) => key.startsWith(`${prefix}.`));
  if (isMapping(value)) {
    for (const [key, inner] of Object.entries(value)) assign(settings, `${path}.${key}`, { ...setting, value: inner });
  } else if (path === 'pm' && value === 'dram') {
    for (const [key] of under('pm')) settings.delete(key);
    for (const [key, copied] of under('dram')) settings.set(key.replace('dram', 'pm'), copied);
  } else if (value === 'none' && /^caches(\.[^.]+)?$/.test(path) && under(path).length > 0) {
    for (const [key] of under(path)) settings.delete(key);
  } else {
    // Whoever sets only `ipc` wants instructions to run at that rate, in recordings too.
    if (path === 'cpu.ipc' && settings.get('cpu.width')?.from !== setting.from) settings.delete('cpu.width');
    settings.set(path, { ...setting, value });
  }
}

/** The keys that lead to a setting. */
function keysOf(path: string): string[] {
  return NAMED.exec(path)?.slice(1) ?? path.split('.');
}

/** The settings as nested sections. */
export function nest(settings: Iterable<[string, { value: unknown }]>): Record<string, unknown> {
  const root: Record<string, unknown> = Object.create(null);
  for (const [path, { value }] of settings) {
    const keys = keysOf(path);
    let section = root;
    for (const key of keys.slice(0, -1)) {
      if (!isMapping(section[key])) section[key] = Object.create(null);
      section = section[key] as Record<string, unknown>;
    }
    section[keys[keys.length - 1]] = value;
  }
  return root;
}

function locate(name: string, folder: string): string {
  const path = presetPath(name) ?? resolve(folder, name);
  if (existsSync(path)) return path;
  if (/[./\\]/.test(name)) throw new InputError(`cannot read ${name}: no such file or folder`);
  throw new InputError(`unknown machine "${name}"; ${suggest(name, presetNames())}`);
}

/** Reads a preset or file, on top of those that it extends. */
export function readSettings(name: string, folder = '.', extenders: readonly string[] = []): Settings {
  const path = locate(name, folder);
  if (extenders.includes(path)) throw new InputError(`${name} extends itself`);
  const content = readYamlFile(path);
  if (!isMapping(content)) throw new InputError(`${name} must hold settings, such as "extends: optane-100"`);
  // A resolved machine carries its name, and can be read back.
  const { extends: base, name: _name, ...rest } = content;
  if (base !== undefined && typeof base !== 'string') throw new InputError(`${name}: extends must name one machine`);
  const settings: Settings = base === undefined ? new Map() : readSettings(base, dirname(path), [...extenders, path]);
  const inherited = settings.get('validation');
  if (inherited && !presetPath(name)) {
    settings.set('validation', { value: `Changed from ${base}. ${inherited.value}`, origin: 'given', from: name });
  }
  for (const [key, value] of Object.entries(rest)) {
    const origin = ORIGINS.find((known) => known === key);
    const entries = origin && isMapping(value) ? Object.entries(value) : [[key, value] as const];
    for (const [inner, held] of entries)
      assign(settings, inner, { value: held, origin: origin ?? 'given', from: name });
  }
  return settings;
}

/** The files and presets that a machine takes a value from. */
export function lineage(name: string): string[] {
  return [...new Set([...readSettings(name).values()].map(({ from }) => from))];
}
