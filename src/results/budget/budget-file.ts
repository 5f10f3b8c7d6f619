import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { readSettings } from '../../machine/layers.js';
import { DEFAULT_MACHINE } from '../../machine/load.js';
import { validated } from '../../machine/resolve.js';
import type { Machine } from '../../machine/schema.js';
import { InputError } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import { asList, isMapping } from '../../support/shapes.js';
import { readYamlFile } from '../../support/yaml-file.js';
import type { Reference } from '../compare/subject.js';
import { appliesTo, isCount, METRIC_NAMES, type MetricName, unitOf } from '../metrics.js';
import { type Limit, limitForms, parseLimit } from './limits.js';

/** Stands for each operation of the trace. */
export const EVERY_OPERATION = '*';

export interface Rule {
  /** Without one, the limit is on the whole trace. */
  operation?: string;
  metric: MetricName;
  /** For what needs a replay. */
  machine?: Machine;
  /** A count's limit holds for the worst call, not for the mean. */
  worst: boolean;
  limit: Limit;
}

export interface Budget {
  rules: Rule[];
  baseline?: Reference;
}

const name = z.string().min(1, 'cannot be empty');
const machines = z.union([name, z.array(name).min(1)], { error: 'expected a machine, or a list of them' }).optional();
const limits = Object.fromEntries(METRIC_NAMES.map((metric) => [metric, z.unknown().optional()]));

const entrySchema = z.strictObject({
  operation: name.optional(),
  machine: machines,
  worst: z.boolean().default(false),
  ...(limits as Record<MetricName, z.ZodOptional<z.ZodUnknown>>),
});

const fileSchema = z.strictObject({
  machine: machines,
  baseline: z.union([name, z.number().int()], { error: 'expected a trace, or a run such as run:12' }).optional(),
  limits: z.array(entrySchema).min(1, 'needs at least one limit'),
});

type Entry = z.output<typeof entrySchema>;

function limitOf(entry: Entry, metric: MetricName, where: string): Limit {
  const { operation, worst } = entry;
  if (!appliesTo(metric, operation === undefined ? 'trace' : 'operation')) {
    const fix =
      operation === undefined ? 'is of an operation; name one' : 'is of the whole trace; leave the operation out';
    throw new InputError(`${where}.${metric} ${fix}`);
  }
  if (worst && (operation === undefined || !isCount(metric))) {
    throw new InputError(`${where}: worst goes with the counts of an operation, so give ${metric} an entry without it`);
  }
  const limit = parseLimit(entry[metric], unitOf(metric));
  if (limit) return limit;
  const given = typeof entry[metric] === 'number' ? entry[metric] : JSON.stringify(entry[metric]);
  throw new InputError(`${where}.${metric} cannot be ${given}; give ${limitForms(unitOf(metric))}`);
}

/** Validates a budget that is given as an object. Its paths start from `folder`; `source` names it in messages. */
export function parseBudget(content: unknown, folder = '.', source = 'the budget'): Budget {
  if (!isMapping(content)) throw new InputError(`${source} must hold limits, such as "limits: [{ flushes: 100 }]"`);
  const listed = isMapping(content.limits) ? { ...content, limits: asList(content.limits) } : content;
  const file = parseWith(fileSchema, listed, source);
  const loaded = new Map<string, Machine>();
  const load = (machine: string): Machine => {
    if (!loaded.has(machine)) loaded.set(machine, validated(readSettings(machine, folder), machine));
    return loaded.get(machine) as Machine;
  };
  const rules = file.limits.flatMap((entry, index): Rule[] => {
    const { operation, worst } = entry;
    const where = `${source}: limits.${index}`;
    const on = [entry.machine ?? file.machine ?? DEFAULT_MACHINE].flat().map(load);
    const metrics = METRIC_NAMES.filter((metric) => entry[metric] !== undefined);
    if (metrics.length === 0) throw new InputError(`${where} sets no limit; choose from ${METRIC_NAMES.join(', ')}`);
    return metrics.flatMap((metric) => {
      const rule = { operation, metric, worst, limit: limitOf(entry, metric, where) };
      return isCount(metric) ? [rule] : on.map((machine) => ({ ...rule, machine }));
    });
  });
  const { baseline } = file;
  if (typeof baseline !== 'string' || /^run:\d+$/.test(baseline) || isAbsolute(baseline)) return { rules, baseline };
  const path = join(folder, baseline);
  // Digits alone would name a run.
  return { rules, baseline: /^\d+$/.test(path) ? `./${path}` : path };
}

export function readBudget(path: string): Budget {
  return parseBudget(readYamlFile(path), dirname(path), path);
}
