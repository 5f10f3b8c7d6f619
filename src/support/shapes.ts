// Short forms that people write in YAML, brought into one shape before they are validated.

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** One value stands for a list of it. */
export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}
