import type { ObjectKind } from '../../trace/objects/object-map.js';
import type { Feature } from '../../trace/trace.js';

/** The kinds of event that are counted, as the trace names them. */
export const COUNTED_KINDS = [
  'load',
  'store',
  'ntstore',
  'rmw',
  'clflush',
  'clflushopt',
  'clwb',
  'flush',
  'sfence',
  'mfence',
  'msync',
] as const;

/**
 * `flushes` sums the four kinds of flush, and `fences` sums sfence and mfence. `ntBytes` is what the non-temporal stores
 * wrote, which unlike their number does not depend on the width of the CPU's vectors.
 */
export const METRICS = [...COUNTED_KINDS, 'flushes', 'fences', 'ntBytes'] as const;
export type Metric = (typeof METRICS)[number];

/** Null where the trace's producer could not see that kind of event, and the trace has none. */
export type Totals = Record<Metric, number | null>;

/** What, when unrecorded, leaves each metric unknown. */
export const HIDDEN_BY: Record<Metric, Feature[]> = {
  load: ['loads'],
  store: [],
  ntstore: ['ntstores'],
  rmw: ['atomics'],
  clflush: ['flushes', 'flush-kinds'],
  clflushopt: ['flushes', 'flush-kinds'],
  clwb: ['flushes', 'flush-kinds'],
  flush: ['flushes'],
  sfence: ['fences'],
  mfence: ['fences'],
  msync: ['flushes'],
  flushes: ['flushes'],
  fences: ['fences'],
  ntBytes: ['ntstores'],
};

export interface SiteCounts {
  /** The user's line, as `userSite` shows it. */
  site: string;
  totals: Totals;
}

export interface StackCounts extends SiteCounts {
  /** The full call stack, innermost frame first. */
  stack: string;
}

/** All that one line allocates or maps. Its `site` and `stack` are the allocation's, and it has no fences. */
export interface ObjectCounts extends StackCounts {
  kind: ObjectKind;
  /** Where it was when the trace was made. */
  memory: 'pm' | 'dram' | 'both';
  /** The object that is the mapping around it, whose `bytes` include its own but whose `totals` do not. */
  within: string | null;
  allocations: number;
  /** Of all its allocations together, and the most that were live at once. */
  bytes: number;
  peakBytes: number;
}

/** An operation includes those nested in it. Calls that the trace does not finish are left out. */
export interface OperationCounts {
  name: string;
  calls: number;
  totals: Totals;
  mean: Totals;
  min: Totals;
  max: Totals;
  sites: SiteCounts[];
}

/** Sites and stacks come with the most flushes and fences first, operations in the order in which they first end. */
export interface Counts {
  trace: string;
  events: number;
  totals: Totals;
  operations: OperationCounts[];
  sites: SiteCounts[];
  stacks: StackCounts[];
  /** The most accessed first. */
  objects: ObjectCounts[];
  threads: { thread: number; totals: Totals }[];
  unrecorded: Feature[];
  /** Why the trace ends before its program did. */
  cut?: string;
  warnings: string[];
}
