import type { z } from 'zod';
import { InputError } from './errors.js';
import { suggest } from './suggest.js';

interface Wrapper {
  shape?: Record<string, z.ZodType>;
  innerType?: z.ZodType;
  element?: z.ZodType;
  valueType?: z.ZodType;
  /** Of a value that is converted before it is checked. */
  out?: z.ZodType;
}

function schemaAt(schema: z.ZodType | undefined, path: readonly PropertyKey[]): z.ZodType | undefined {
  if (!schema) return undefined;
  const { shape, innerType, element, valueType, out } = schema.def as Wrapper;
  if (innerType ?? out) return schemaAt(innerType ?? out, path);
  return path.length === 0 ? schema : schemaAt(shape?.[String(path[0])] ?? element ?? valueType, path.slice(1));
}

function keysAt(schema: z.ZodType, path: readonly PropertyKey[]): string[] {
  return Object.keys((schemaAt(schema, path)?.def as Wrapper | undefined)?.shape ?? {});
}

/** Zod names only the one bound that was crossed. */
function expectedNumber({ minValue, maxValue, isInt }: z.ZodNumber): string {
  const [least, most] = [minValue, maxValue].map((bound) =>
    bound !== null && Math.abs(bound) < Number.MAX_SAFE_INTEGER ? bound : undefined,
  );
  const expected = `expected a ${isInt ? 'whole ' : ''}number`;
  if (most === undefined) return least === undefined ? expected : `${expected} of at least ${least}`;
  return least === undefined ? `${expected} of at most ${most}` : `${expected} from ${least} to ${most}`;
}

function shown(value: unknown): string {
  return typeof value === 'number' ? String(value) : JSON.stringify(value);
}

function describe(issue: z.core.$ZodIssue, schema: z.ZodType): string {
  const where = issue.path.join('.');
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    return `unknown key "${[...issue.path, key].join('.')}"; ${suggest(key, keysAt(schema, issue.path))}`;
  }
  if (issue.input === undefined && where) return `${where} is missing`;
  if (issue.code === 'invalid_value') {
    return `${where} cannot be ${shown(issue.input)}; ${suggest(String(issue.input), issue.values.map(String))}`;
  }
  const failed = schemaAt(schema, issue.path);
  if (failed?.def.type === 'number' && where) {
    const hasOwnWords = failed.def.error !== undefined || issue.code === 'custom';
    return `${where} cannot be ${shown(issue.input)}; ${hasOwnWords ? issue.message : expectedNumber(failed as z.ZodNumber)}`;
  }
  const problem = issue.message.replace(/^Invalid input: /, '');
  return where ? `${where}: ${problem}` : problem;
}

/** Validates what a user wrote. The first problem becomes a one-line error, with a suggestion for a wrong name. */
export function parseWith<Schema extends z.ZodType>(schema: Schema, value: unknown, source: string): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key also makes the right one missing; the misspelling is the cause.
  const { issues } = result.error;
  const first = issues.find((issue) => issue.code === 'unrecognized_keys') ?? issues[0];
  throw new InputError(`${source}: ${describe(first, schema)}`);
}
