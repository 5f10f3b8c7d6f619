import type { PlacementAdvice } from '../analysis/advise/result.js';
import type { ObjectCounts } from '../analysis/count/counts.js';

// What a page carries of a trace's objects.

export interface ObjectDigest extends Pick<ObjectCounts, 'site' | 'kind' | 'memory' | 'allocations' | 'peakBytes'> {
  /** Null where the trace could not see them. */
  loads: number | null;
  stores: number | null;
  flushes: number | null;
}

export interface ObjectCost {
  /** Stall time by group of causes. */
  ns: Record<string, number>;
  readBytes: number;
  writeBytes: number;
}

export interface PlacementNote extends Omit<PlacementAdvice, 'budgetBytes'> {
  /** Null when none was given. */
  budgetBytes: number | null;
}
