import type { z } from 'zod';
import { InputError } from './errors.js';
import { suggest } from './suggest.js';

interface Wrapper {
  shape?: Record<string, z.ZodType>;
  innerType?: z.ZodType;
  element?: z.ZodType;
  valueType?: z.ZodType;
}

function keysAt(schema: z.ZodType | undefined, path: readonly PropertyKey[]): string[] {
  if (!schema) return [];
  const { shape, innerType, element, valueType } = schema.def as Wrapper;
  if (innerType) return keysAt(innerType, path);
  if (path.length === 0) return Object.keys(shape ?? {});
  return keysAt(shape?.[String(path[0])] ?? element ?? valueType, path.slice(1));
}

function describe(issue: z.core.$ZodIssue, schema: z.ZodType): string {
  const where = issue.path.join('.');
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    return `unknown key "${[...issue.path, key].join('.')}"; ${suggest(key, keysAt(schema, issue.path))}`;
  }
  if (issue.input === undefined && where) return `${where} is missing`;
  if (issue.code === 'invalid_value') {
    return `${where} cannot be ${JSON.stringify(issue.input)}; ${suggest(String(issue.input), issue.values.map(String))}`;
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
