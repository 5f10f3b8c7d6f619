import { z } from 'zod';
import { InputError, messageOf } from '../../support/errors.js';
import { parseWith } from '../../support/schema.js';
import { suggest } from '../../support/suggest.js';
import { readYamlFile } from '../../support/yaml-file.js';
import { RULE_NAMES } from './rules.js';
import { nameTest, parseRange, type Suppression } from './suppressions.js';

const text = z.string().trim().min(1).optional();
const entry = z.strictObject({
  rule: text,
  function: text,
  file: text,
  pool: text,
  range: text,
  reason: z.string().optional(),
});

function validated(value: unknown, source: string): Suppression {
  const suppression = parseWith(entry, value, source);
  const { rule, range, reason: _, ...rest } = suppression;
  if (rule === undefined && range === undefined && Object.keys(rest).length === 0) {
    throw new InputError(`${source} would hide everything; give a rule, function, file, pool or range`);
  }
  if (rule !== undefined && !RULE_NAMES.some(nameTest(rule))) {
    throw new InputError(`${source}: unknown rule "${rule}"; ${suggest(rule, RULE_NAMES)}`);
  }
  try {
    if (range !== undefined) parseRange(range);
  } catch (error) {
    throw new InputError(`${source}: ${messageOf(error)}`);
  }
  return suppression;
}

/** Reads a YAML or JSON list of suppressions. */
export function readSuppressions(path: string): Suppression[] {
  const content = readYamlFile(path) ?? [];
  if (!Array.isArray(content))
    throw new InputError(`${path} must be a list, with entries such as "- rule: redundant-flush"`);
  return content.map((value, index) => validated(value, `${path}, entry ${index + 1}`));
}
