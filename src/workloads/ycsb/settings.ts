import { z } from 'zod';
import { InputError } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import { sum } from '../../support/statistics.js';

/** Requests are generated beforehand and held in memory. */
export const MOST_REQUESTS = 10_000_000;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function number(least: number, most: number, isWhole: boolean): z.ZodType<number> {
  const wanted = `a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}`;
  return z.union([z.number(), z.string()]).transform((given, context) => {
    // "1.000" is a thousand to some and one to others, and YCSB takes it for neither.
    const value = (isWhole ? /^\+?\d+$/ : DECIMAL).test(String(given)) ? Number(given) : Number.NaN;
    if (value >= least && value <= most) return value;
    context.addIssue({ code: 'custom', input: given, message: `expected ${wanted}, not "${given}"` });
    return z.NEVER;
  });
}

const whole = (least: number, most: number): z.ZodType<number> => number(least, most, true);
const share = (): z.ZodType<number> => number(0, 1, false);
/** Proportions are weights: YCSB divides them by their sum. */
const weight = (): z.ZodType<number> => number(0, 1e9, false);

/** The properties of YCSB's core workload that shape its requests, with YCSB's names and defaults. */
export const ycsbSchema = z.strictObject({
  recordcount: whole(1, MOST_REQUESTS),
  operationcount: whole(1, MOST_REQUESTS),
  readproportion: weight().default(0.95),
  updateproportion: weight().default(0.05),
  insertproportion: weight().default(0),
  scanproportion: weight().default(0),
  readmodifywriteproportion: weight().default(0),
  requestdistribution: z
    .enum(['uniform', 'zipfian', 'latest', 'hotspot', 'sequential', 'exponential'])
    .default('uniform'),
  hotspotdatafraction: share().default(0.2),
  hotspotopnfraction: share().default(0.8),
  'exponential.percentile': number(0.001, 99.999, false).default(95),
  'exponential.frac': number(1e-9, 1, false).default(0.8571428571),
  minscanlength: whole(1, MOST_REQUESTS).default(1),
  maxscanlength: whole(1, MOST_REQUESTS).default(1000),
  scanlengthdistribution: z.enum(['uniform', 'zipfian']).default('uniform'),
  insertorder: z.enum(['hashed', 'ordered']).default('hashed'),
  fieldcount: whole(1, 1000).default(10),
  fieldlength: whole(1, 2 ** 20).default(100),
  minfieldlength: whole(1, 2 ** 20).default(1),
  fieldlengthdistribution: z.enum(['constant', 'uniform', 'zipfian']).default('constant'),
  threadcount: whole(1, 65536).optional(),
});

export type YcsbSettings = z.output<typeof ycsbSchema>;

export const REQUEST_TYPES = ['read', 'update', 'insert', 'scan', 'read-modify-write'] as const;
export type YcsbRequestType = (typeof REQUEST_TYPES)[number];

/** In the order of `REQUEST_TYPES`. */
export function proportions(settings: YcsbSettings): number[] {
  const { readproportion, updateproportion, insertproportion, scanproportion, readmodifywriteproportion } = settings;
  const weights = [readproportion, updateproportion, insertproportion, scanproportion, readmodifywriteproportion];
  const total = sum(weights);
  return weights.map((one) => one / total);
}

export function parseYcsbSettings(properties: object, source: string): YcsbSettings {
  const settings = parseWith(ycsbSchema, properties, source);
  if (proportions(settings).some(Number.isNaN)) throw new InputError(`${source}: every proportion is 0`);
  for (const [least, most] of [
    ['minscanlength', 'maxscanlength'],
    ['minfieldlength', 'fieldlength'],
  ] as const) {
    if (settings[least] > settings[most]) throw new InputError(`${source}: ${least} is more than ${most}`);
  }
  return settings;
}
