export type Change =
  | 'drop-redundant-flushes'
  | 'drop-volatile-flushes'
  | 'drop-redundant-fences'
  | 'use-clwb'
  | 'use-ntstores'
  | 'pad-line'
  | 'use-eadr';

/** One change, priced alone: savings of several rows do not add up. */
export interface Advice {
  change: Change;
  description: string;
  /** The user's line; null for a change of machine. */
  site: string | null;
  /** The instructions, or for stores the cache lines, that it concerns. */
  count: number;
  /** Of the whole trace's time. */
  savedNs: number;
  savedShare: number;
  /** The operation that gains the most, and its gain per call. Null when no operation gains. */
  operation: string | null;
  savedNsPerOperation: number | null;
  operations: { name: string; calls: number; beforeNs: number; afterNs: number }[];
  /** Found by following the edited trace: whether each store becomes durable at the same point of its thread. */
  durability: 'unchanged' | 'stronger' | 'changed';
  /** What to make sure of before making the change. */
  caveat: string | null;
}

export interface AdviceResult {
  trace: string;
  machine: string;
  /** Before any change. */
  timeNs: number;
  /** How many changes were replayed. */
  priced: number;
  /** The largest saving first. Those under 0.1%, of the whole and of every operation, are left out. */
  advice: Advice[];
  notes: string[];
}
