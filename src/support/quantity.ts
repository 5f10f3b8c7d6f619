const BYTES: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const NANOSECONDS: Record<string, number> = { '': 1, ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };
const QUANTITY = /^\s*(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*(\S*)\s*$/;

function parseQuantity(text: string, scaleOf: (unit: string) => number | undefined): number | undefined {
  const [, amount, unit = ''] = QUANTITY.exec(text.toLowerCase()) ?? [];
  const scale = scaleOf(unit);
  return amount && typeof scale === 'number' ? Number(amount) * scale : undefined;
}

/** `32KiB`, `32KB` and `32k` are all 32,768 bytes, as is usual for memory. */
export function parseBytes(text: string): number | undefined {
  return parseQuantity(text, (unit) => BYTES[unit.replace(/(?<=[kmgt])ib$|b$/, '')]);
}

/** A bare number is in nanoseconds already. */
export function parseNanoseconds(text: string): number | undefined {
  return parseQuantity(text, (unit) => NANOSECONDS[unit]);
}
