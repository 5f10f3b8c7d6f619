export interface KnapsackItem {
  bytes: number;
  savedNs: number;
}

/** Of two choices that save the same within this share, only the smaller is kept, which bounds the search. */
const SAME_SAVING = 0.0005;

/** The items that together save the most within a budget, if their savings add up. */
export function bestWithin<T extends KnapsackItem>(items: readonly T[], budgetBytes: number): T[] {
  // Each choice takes more bytes and saves more than the one before.
  let frontier: (KnapsackItem & { items: T[] })[] = [{ bytes: 0, savedNs: 0, items: [] }];
  for (const item of items) {
    const extended = frontier
      .filter(({ bytes }) => bytes + item.bytes <= budgetBytes)
      .map(({ bytes, savedNs, items }) => {
        return { bytes: bytes + item.bytes, savedNs: savedNs + item.savedNs, items: [...items, item] };
      });
    const all = [...frontier, ...extended].sort((a, b) => a.bytes - b.bytes || b.savedNs - a.savedNs);
    frontier = [];
    for (const choice of all) {
      if (choice.savedNs > (frontier.at(-1)?.savedNs ?? -1) * (1 + SAME_SAVING)) frontier.push(choice);
    }
  }
  return frontier[frontier.length - 1].items;
}
