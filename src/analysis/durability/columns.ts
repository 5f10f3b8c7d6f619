type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** A longer copy of a column. */
export function grown<T extends Column>(column: T, length: number = 2 * column.length): T {
  const longer = new (column.constructor as new (length: number) => T)(length);
  longer.set(column);
  return longer;
}

/** Spreads a whole number below 2^53 over 32 bits. */
export function scramble(key: number): number {
  let mixed = Math.imul(key ^ Math.imul(key / 2 ** 32, 0x27d4eb2f), 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}
