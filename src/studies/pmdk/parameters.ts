import { existsSync } from 'node:fs';
import { z } from 'zod';
import { bytes } from '../../machine/units.js';
import { combinationCount, combinations as everyCombination } from '../../support/combinations.js';
import { InputError } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import { suggest } from '../../support/suggest.js';
import { parseAssignments } from '../../workloads/kit/params.js';
import { MOST_REQUESTS } from '../../workloads/ycsb/settings.js';
import type { ParameterName, PmdkBenchmark } from './catalogue.js';

const MOST_COMBINATIONS = 2000;

const typed = (value: unknown): unknown =>
  typeof value === 'string' && /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(value) ? Number(value) : value;
const whole = (least: number, most: number): z.ZodType<number> => z.preprocess(typed, z.int().min(least).max(most));
const share = (): z.ZodType<number> => z.preprocess(typed, z.number().min(0).max(1));
const sizeIn = (least: number, most: number): z.ZodType<number> => z.preprocess(typed, bytes(least, most));

const SHAPE = {
  size: sizeIn(1, 2 ** 20).describe('Bytes of a chunk, object, block or value (64; for a store 1024)'),
  order: z.enum(['sequential', 'random']).describe('sequential or random (random)'),
  threads: whole(1, 64).describe('Threads (1)'),
  calls: whole(1, 1_000_000).describe('Measured calls per thread (enough for a steady mean)'),
  region: sizeIn(1, 2 ** 34).describe("Bytes that hold each thread's chunks (100,000 chunks, to 1 GiB in all)"),
  store: z.enum(['hashmap', 'lmdb', 'pmemkv']).describe('hashmap, lmdb, or pmemkv if it is installed (hashmap)'),
  key: sizeIn(8, 511).describe('Bytes of a key (16; for ycsb 32)'),
  records: whole(1, MOST_REQUESTS).describe("Keys in the store (1000, or the property file's)"),
  operations: whole(1, MOST_REQUESTS).describe("Requests over all threads (1000, or the property file's)"),
  misses: share().describe('The share of reads that ask for an absent key (0.1)'),
  reads: share().describe('The share of requests that are reads (0.5)'),
  workload: z.string().min(1).describe('A letter from a to f, or a YCSB property file (a,b,c,d)'),
  seed: whole(0, 2 ** 31 - 1).describe('Of the random choices (1)'),
} satisfies Record<ParameterName, z.ZodType>;

const schema = z.strictObject(SHAPE).partial();

/** One value for each parameter that was given. */
export type Chosen = z.output<typeof schema>;
type Given = number | string;
/** Each takes a value or several; every combination is a case. */
export type PmdkParameters = { readonly [Name in ParameterName]?: Given | readonly Given[] };

export const PARAMETER_MEANINGS: readonly [string, string][] = Object.entries(SHAPE).map(([name, { description }]) => [
  name,
  description ?? '',
]);

function splitValues(name: string, text: string): string[] {
  if (name === 'workload' && existsSync(text)) return [text];
  // Otherwise 1,024 would be the two values 1 and 24, and 0,1 a share of 0 and one of 1.
  if (/\d,0\d/.test(text) || (['misses', 'reads'].includes(name) && /^0,\d+$/.test(text))) {
    throw new InputError(`${name}=${text}: a comma separates values; write numbers as 1024, 0.5 or 1.0`);
  }
  return text.split(',').map((value) => value.trim());
}

/** Reads arguments of the form KEY=V1,V2. */
export function parseValueLists(assignments: readonly string[]): PmdkParameters {
  const given = Object.entries(parseAssignments(assignments));
  return Object.fromEntries(given.map(([name, text]) => [name, splitValues(name, text)]));
}

/** Refuses a parameter that would change nothing. */
export function checkParameters(parameters: PmdkParameters, benchmarks: readonly PmdkBenchmark[]): void {
  const usable: string[] = [...new Set(benchmarks.flatMap((benchmark) => benchmark.parameters))];
  for (const [name, values] of Object.entries(parameters)) {
    if (Array.isArray(values) && values.length === 0) throw new InputError(`${name} has no values`);
    if (values === undefined || usable.includes(name)) continue;
    const subject = benchmarks.length === 1 ? `${benchmarks[0].name} has no` : 'none of these benchmarks has a';
    throw new InputError(`${subject} parameter "${name}"; ${suggest(name, usable)}`);
  }
}

/** Every combination of the values that were given for `names`; the last name varies fastest. */
export function combinations(parameters: PmdkParameters, names: readonly ParameterName[]): Chosen[] {
  const choices = names
    .filter((name) => parameters[name] !== undefined)
    .map((name) => [name, [parameters[name]].flat()] as const);
  if (combinationCount(choices) > MOST_COMBINATIONS) {
    throw new InputError(`the parameters make more than ${MOST_COMBINATIONS} cases`);
  }
  return everyCombination(choices).map((one) => parseWith(schema, one, 'parameter'));
}
