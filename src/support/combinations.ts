type Values = Record<string, unknown>;

/** Every way to take one value for each name; the last name varies fastest. */
export function combinations(choices: Iterable<readonly [string, readonly unknown[]]>): Values[] {
  let all: Values[] = [{}];
  for (const [name, values] of choices) {
    all = all.flatMap((known) => values.map((value) => ({ ...known, [name]: value })));
  }
  return all;
}

/** How many there would be, so that too many can be refused before they are made. */
export function combinationCount(choices: Iterable<readonly [string, readonly unknown[]]>): number {
  return [...choices].reduce((product, [, values]) => product * values.length, 1);
}

export function valueText(value: unknown): string {
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** The name of a machine or workload with one combination, as in `optane-100[pm.dimms=1]`. */
export function nameWith(base: string, values: Readonly<Values>): string {
  const changes = Object.entries(values).map(([name, value]) => `${name}=${valueText(value)}`);
  return changes.length > 0 ? `${base}[${changes.join(',')}]` : base;
}
