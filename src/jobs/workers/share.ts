/** More machines in one reading of a trace would save little, while memory and the work that a kill loses still grow. */
export const MACHINES_PER_READING = 8;

/** Cuts a list into `count` runs whose lengths differ by one at most. */
export function evenShares<T>(items: readonly T[], count: number): T[][] {
  const edge = (index: number): number => Math.floor((index * items.length) / count);
  return Array.from({ length: count }, (_, index) => items.slice(edge(index), edge(index + 1)));
}
