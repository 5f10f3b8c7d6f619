import type { RuleName, Severity } from '../check/rules.js';

export type Change =
  | 'drop-redundant-flushes'
  | 'drop-volatile-flushes'
  | 'drop-redundant-fences'
  | 'use-clwb'
  | 'use-ntstores'
  | 'pad-line'
  | 'move-to-dram'
  | 'use-eadr';

export interface OperationTimes {
  name: string;
  calls: number;
  beforeNs: number;
  afterNs: number;
}

/** One change, priced alone: savings of several rows do not add up. */
export interface Advice {
  change: Change;
  description: string;
  /** The user's line, which for `move-to-dram` is the allocation's; null for a change of machine. */
  site: string | null;
  /** The instructions, for stores the cache lines, or for a move the allocations, that it concerns. */
  count: number;
  /** Of the whole trace's time. */
  savedNs: number;
  savedShare: number;
  /** The operation that gains the most, and its gain per call. Null when none gains enough to list the change. */
  operation: string | null;
  savedNsPerOperation: number | null;
  operations: OperationTimes[];
  /**
   * Found by following the edited trace: whether each store becomes durable at the same point of its thread.
   * `unknown` when the change drops flushes of memory that the trace could not tell to be volatile.
   */
  durability: 'unchanged' | 'stronger' | 'changed' | 'unknown';
  /** What to make sure of before making the change. */
  caveat: string | null;
}

/** A flush or fence that the program lacks, priced alone. */
export interface Repair {
  change: 'add-flush' | 'add-fence';
  description: string;
  /** The user's line, after which the instructions go. */
  site: string;
  instructions: string[];
  /** How often they would run. */
  count: number;
  /** The findings of `check` that it answers; a finding's site is that of its stores. */
  findings: { rule: RuleName; severity: Severity; site: string }[];
  /** Whether `check` of the edited trace finds those gone, and no new error. */
  verified: boolean;
  /** To the whole trace's time. */
  addedNs: number;
  addedShare: number;
  /** The operation that loses the most, and its loss per call. Null when none loses 0.1%. */
  operation: string | null;
  addedNsPerOperation: number | null;
  operations: OperationTimes[];
  caveat: string | null;
}

/** One replay with more objects in DRAM than the one before. */
export interface CurvePoint {
  dramBytes: number;
  timeNs: number;
  /** The sites of the objects that it adds. */
  added: string[];
  /** Whether it is the advised placement. */
  chosen: boolean;
}

/** Which objects to move to DRAM. The figures are those of a replay with all of them moved. */
export interface PlacementAdvice {
  budgetBytes: number;
  dramBytes: number;
  timeNs: number;
  /** Each with its most live bytes, and what it saves alone. */
  objects: (Pick<Advice, 'savedNs' | 'durability'> & { site: string; bytes: number })[];
  /** The values for `--place` that give this placement. */
  flags: string[];
  /** From no object in DRAM, through the advised placement, to all of them. */
  curve: CurvePoint[];
}

export interface AdviceResult {
  trace: string;
  machine: string;
  /** Before any change. */
  timeNs: number;
  /** How many changes were replayed. */
  priced: number;
  /** How many more were left out, as changes to what a library does on its own behalf. */
  hidden: number;
  /** Those for errors first. */
  repairs: Repair[];
  /** What saves at least 1% of an operation or of the whole: changes to code, then to hardware, the largest first. */
  advice: Advice[];
  /** In the same order, what saves less than that but at least 0.1%. */
  minor: Advice[];
  /** With a DRAM budget. */
  placement?: PlacementAdvice;
  notes: string[];
}
