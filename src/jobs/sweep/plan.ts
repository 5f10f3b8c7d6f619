import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { z } from 'zod';
import { DEFAULT_MACHINE } from '../../machine/load.js';
import { InputError, withFile } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import { asList, isMapping } from '../../support/shapes.js';
import { readYamlFile } from '../../support/yaml-file.js';

const name = z.string().min(1, 'cannot be empty');
const choices = <Value extends z.ZodType>(value: Value): z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodArray<Value>>> =>
  z.record(z.string(), z.array(value).min(1, 'needs at least one value')).default({});
const setting = z.unknown().refine((value) => value !== null, 'needs a value');
const parameter = z.union([z.string(), z.number(), z.boolean()], { error: 'expected a number, text or true or false' });
const slurmCount = z
  .preprocess((value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value), z.int().min(1))
  .optional();
const slurmText = z.union([name, z.number()], { error: 'expected text or a number' }).optional();

const planSchema = z.strictObject({
  folder: name.default('.'),
  traces: z
    .array(
      z.strictObject({
        path: name,
        format: name.optional(),
        columns: name.optional(),
        skipBad: z.boolean().optional(),
      }),
    )
    .default([]),
  workloads: z.array(z.strictObject({ name, params: choices(parameter) })).default([]),
  machines: z.array(name).min(1, 'needs at least one machine').default([DEFAULT_MACHINE]),
  settings: choices(setting),
  slurm: z
    .strictObject({
      tasks: slurmCount,
      cpus: slurmCount,
      time: slurmText,
      memory: slurmText,
      partition: slurmText,
      account: slurmText,
      options: z.array(z.string().regex(/^-/, 'must be one argument, such as --qos=long')).default([]),
    })
    .prefault({}),
});

/** A plan in full: `folder` is absolute, wildcards are expanded, and whatever can vary is a list. */
export type SweepPlan = z.output<typeof planSchema>;

/** Sections become dotted paths. */
function flattened(section: Record<string, unknown>, prefix = ''): [string, unknown[]][] {
  return Object.entries(section).flatMap(([key, value]): [string, unknown[]][] =>
    isMapping(value) ? flattened(value, `${prefix}${key}.`) : [[prefix + key, asList(value)]],
  );
}

function choiceLists(given: unknown, source: string): unknown {
  if (!isMapping(given)) return given;
  const entries = flattened(given);
  const paths = new Set<string>();
  for (const [path] of entries) {
    if (paths.has(path)) throw new InputError(`${source}: ${path} is set twice; give it one list of values`);
    paths.add(path);
  }
  return Object.fromEntries(entries);
}

function longForm(content: Record<string, unknown>, source: string): Record<string, unknown> {
  const workload = (entry: unknown): unknown =>
    isMapping(entry) ? { ...entry, params: choiceLists(entry.params ?? {}, source) } : { name: entry };
  const spellOut: Record<string, (value: unknown) => unknown> = {
    traces: (value) => asList(value ?? []).map((entry) => (isMapping(entry) ? entry : { path: entry })),
    workloads: (value) => asList(value ?? []).map(workload),
    machines: (value) => asList(value ?? []),
    settings: (value) => choiceLists(value ?? {}, source),
    slurm: (value) => (isMapping(value) ? { ...value, options: asList(value.options ?? []) } : (value ?? {})),
  };
  return Object.fromEntries(
    Object.entries(content).map(([key, value]) => [key, Object.hasOwn(spellOut, key) ? spellOut[key](value) : value]),
  );
}

/** `*` and `?` are wildcards in a file's name, unless a file has just that name. */
function matching(path: string, folder: string, source: string): string[] {
  if (!/[*?]/.test(basename(path))) return [path];
  const within = resolve(folder, dirname(path));
  const entries = withFile('read', within, () => readdirSync(within, { withFileTypes: true }));
  const files = entries.filter((entry) => !entry.isDirectory()).map((entry) => entry.name);
  if (files.includes(basename(path))) return [path];
  const matches = picomatch(basename(path).replace(/[^\w*?.]/g, '\\$&'));
  const found = files.filter((file) => matches(file)).sort();
  if (found.length === 0) throw new InputError(`${source}: no file matches ${path}`);
  return found.map((file) => join(dirname(path), file));
}

/** Validates a plan that is given as an object. Its paths start from `folder`; `source` names it in messages. */
export function parsePlan(content: unknown, folder = '.', source = 'the plan'): SweepPlan {
  if (!isMapping(content)) throw new InputError(`${source} must hold a plan, such as "traces: [app.arrow]"`);
  const plan = parseWith(planSchema, longForm(content, source), source);
  if (plan.traces.length + plan.workloads.length === 0) throw new InputError(`${source} names no traces or workloads`);
  const start = resolve(folder, plan.folder);
  const traces = plan.traces.flatMap((trace) =>
    matching(trace.path, start, source).map((path) => ({ ...trace, path })),
  );
  return { ...plan, folder: start, traces };
}

export function readPlan(path: string): SweepPlan {
  return parsePlan(readYamlFile(path), dirname(path), path);
}
