type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** A longer copy of a column. */
export function grown<T extends Column>(column: T, length: number = 2 * column.length): T {
  const longer = new (column.constructor as new (length: number) => T)(length);
  longer.set(column);
  return longer;
}

/** The column itself if it has `length` elements, else a longer copy. */
export function atLeast<T extends Column>(column: T, length: number): T {
  return length <= column.length ? column : grown(column, Math.max(length, 2 * column.length));
}

/** How many of some ascending numbers are at most `limit`. */
export function countUpTo(ascending: ArrayLike<number>, limit: number, length: number = ascending.length): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
