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
import {
  appliesTo,
  isCount,
  isOwn,
  METRIC_NAMES,
  type MetricName,
  needsReplay,
  OBJECT_METRICS,
  type ObjectMetric,
  OWN_METRICS,
  type OwnMetric,
  unitOf,
} from '../metrics.js';
import { type Limit, limitForms, parseLimit } from './limits.js';

/** Stands for each operation of the trace. */
export const EVERY_OPERATION = '*';

export interface BudgetRule {
  /** Without one, the limit is on the whole trace. */
  operation?: string;
  metric: MetricName;
  /** For what needs a replay. */
  machine?: Machine;
  /** A count's limit holds for the worst call, not for the mean. */
  worst: boolean;
  limit: Limit;
}

/** A limit on the sum over the objects whose own line or function `object` names. */
export interface ObjectRule extends Pick<BudgetRule, 'machine' | 'limit'> {
  object: string;
  metric: ObjectMetric;
}

export interface Budget {
  rules: BudgetRule[];
  objectRules?: ObjectRule[];
  baseline?: Reference;
}

const name = z.string().min(1, 'cannot be empty');
const machines = z.union([name, z.array(name).min(1)], { error: 'expected a machine, or a list of them' }).optional();
const LIMITED = [...METRIC_NAMES, ...OWN_METRICS];
const limits = Object.fromEntries(LIMITED.map((metric) => [metric, z.unknown().optional()]));

const entrySchema = z.strictObject({
  operation: name.optional(),
  object: name.optional(),
  machine: machines,
  worst: z.boolean().default(false),
  ...(limits as Record<MetricName | OwnMetric, z.ZodOptional<z.ZodUnknown>>),
});

const fileSchema = z.strictObject({
  machine: machines,
  baseline: z.union([name, z.number().int()], { error: 'expected a trace, or a run such as run:12' }).optional(),
  limits: z.array(entrySchema).min(1, 'needs at least one limit'),
});

type Entry = z.output<typeof entrySchema>;

function limitOf(entry: Entry, metric: MetricName | OwnMetric, where: string): Limit {
  const { operation, object, worst } = entry;
  if (object !== undefined) {
    if (operation !== undefined) throw new InputError(`${where} can limit an operation or an object, but not both`);
    if (!OBJECT_METRICS.some((known) => known === metric)) {
      throw new InputError(`${where}: an object has no ${metric}; choose from ${OBJECT_METRICS.join(', ')}`);
    }
  } else if (isOwn(metric)) {
    throw new InputError(`${where}.${metric} is of an object; name one`);
  } else if (!appliesTo(metric, operation === undefined ? 'trace' : 'operation')) {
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
  const all = file.limits.flatMap((entry, index): (BudgetRule | ObjectRule)[] => {
    const { operation, object, worst } = entry;
    const where = `${source}: limits.${index}`;
    const on = [entry.machine ?? file.machine ?? DEFAULT_MACHINE].flat().map(load);
    const metrics = LIMITED.filter((metric) => entry[metric] !== undefined);
    if (metrics.length === 0) throw new InputError(`${where} sets no limit; choose from ${METRIC_NAMES.join(', ')}`);
    return metrics.flatMap((metric) => {
      const limit = limitOf(entry, metric, where);
      const rule =
        object === undefined
          ? { operation, metric: metric as MetricName, worst, limit }
          : { object, metric: metric as ObjectMetric, limit };
      return needsReplay(metric) ? on.map((machine) => ({ ...rule, machine })) : [rule];
    });
  });
  const rules = all.filter((rule): rule is BudgetRule => !('object' in rule));
  const objectRules = all.filter((rule) => 'object' in rule);
  const { baseline } = file;
  if (typeof baseline !== 'string' || /^run:\d+$/.test(baseline) || isAbsolute(baseline))
    return { rules, objectRules, baseline };
  const path = join(folder, baseline);
  // Digits alone would name a run.
  return { rules, objectRules, baseline: /^\d+$/.test(path) ? `./${path}` : path };
}

export function readBudget(path: string): Budget {
  return parseBudget(readYamlFile(path), dirname(path), path);
}
