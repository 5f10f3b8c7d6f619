import type { Advice, Repair } from '../analysis/advise/result.js';
import type { CauseName } from '../replay/causes.js';
import type { OperationResult, Run } from '../replay/run.js';
import type { TraceInfo } from '../trace/trace.js';
import type { ObjectCost, ObjectDigest, PlacementNote } from './object-model.js';
import type { TraceSources } from './source-model.js';

// What a report's page carries: aggregates of bounded size. Lists are in order of importance, so any can be cut short.

/** Events by kind. */
export type KindTotals = Record<string, number>;

export interface Syncs {
  flushes: number;
  fences: number;
}

/** Bins of equal ratio from `fromNs` to `toNs`. */
export interface Histogram {
  fromNs: number;
  toNs: number;
  calls: number[];
}

export interface OperationCost extends Omit<OperationResult, 'name'> {
  histogram: Histogram;
}

export interface Timeline {
  thread: number;
  /** Each span is its end in ns, and then its time in each group of causes, in thousandths. */
  spans: number[][];
}

export interface WearBand {
  from: string;
  to: string;
  writes: number;
  mostWrites: number;
}

/** A stretch in which a line held data that a power failure could lose. Times count from the call's start. */
export interface LineAtRisk {
  address: string;
  site: number;
  stores: number;
  fromNs: number;
  flushedNs: number | null;
  /** Null when it was not written back while the replay watched. */
  durableNs: number | null;
}

export interface CallDigest {
  /** Index into the trace's operations. */
  operation: number;
  chosenAs: 'typical' | 'slowest' | 'asked for';
  thread: number;
  /** Among the thread's calls of the operation, from 1. */
  ordinal: number;
  durationNs: number;
  /** Where the lists below end; before the call does if it has too many events. */
  shownNs: number;
  eventCount: number;
  sites: string[];
  events: [atNs: number, ns: number, kind: string, address: string, size: number, site: number][];
  stalls: [fromNs: number, toNs: number, cause: CauseName][];
  lines: LineAtRisk[];
}

export interface FindingNote {
  rule: string;
  isError: boolean;
  message: string;
  fix: string;
  count: number;
  bytes: number;
  site: string;
  address: string | null;
  /** The site of the object that holds the address, and the offset in it. */
  object: string | null;
  objectOffset: string | null;
  operation: string | null;
  /** For a race, the line at which another thread reads the store. */
  reader: string | null;
  stackCount: number;
  /** The worst first, each from its innermost frame. */
  stacks: { count: number; frames: string[] }[];
}

export interface Checked {
  errors: number;
  warnings: number;
  /** Whether the trace lacks what it takes to find stores that never persist. */
  partial: boolean;
  findings: FindingNote[];
}

export interface AdviceNote extends Omit<Advice, 'operations'> {
  /** What it saves of its operation. */
  operationShare: number | null;
}

export interface RepairNote extends Omit<Repair, 'operations'> {
  findingCount: number;
}

/** What needs the trace itself, and so is missing from a report of stored runs. */
export interface Analyses {
  checked?: Checked;
  advice?: AdviceNote[];
  repairs?: RepairNote[];
  calls?: CallDigest[];
  placement?: PlacementNote;
  notes: string[];
}

export interface RunDigest
  extends Pick<Run, 'machine' | 'timeNs' | 'stallNs' | 'media' | 'writeAmplification' | 'caches' | 'wear'> {
  id: number;
  /** Index into the sweep's points. */
  point: number;
  description: string;
  validation: string;
  /** Whether settings were overridden, which the validation does not cover. */
  overridden: boolean;
  domain: 'none' | 'adr' | 'eadr' | 'volatile';
  warnings: string[];
  /** These three follow the order of the trace's operations, sites and stacks. */
  operations: (OperationCost | null)[];
  siteNs: number[];
  stackNs: number[];
  /** In the order of the trace's objects. A run of an earlier release has none. */
  objectCosts?: ObjectCost[];
  /** Over all stacks, shown or not. */
  stalledNs: number;
  threads: number;
  timelines: Timeline[];
  bands: WearBand[];
  analyses?: Analyses;
}

export interface TraceDigest extends Pick<TraceInfo, 'producer' | 'unrecorded' | 'provenance' | 'chains'> {
  name: string;
  hash: string;
  /** Why the trace stores nothing to PM, if it does not. */
  noPm?: string;
  events: number;
  totals: KindTotals;
  operationCount: number;
  operations: { name: string; calls: number; totals: KindTotals; sites: (Syncs & { site: string })[] }[];
  siteCount: number;
  sites: (Syncs & { site: string; stores: number })[];
  frames: string[];
  /** `path` indexes `frames`, outermost first. */
  stacks: (Syncs & { path: number[] })[];
  objectCount: number;
  objects: ObjectDigest[];
  runs: RunDigest[];
  /** Only where source was asked for. */
  sources?: TraceSources;
}

export interface Dimension {
  name: string;
  kind: 'setting' | 'parameter' | 'name';
  values: (string | number)[];
}

export interface RunPoint {
  id: number;
  /** For each dimension, an index into its values, or -1 where the run did not set it. */
  at: number[];
  /** For each measure; null where the run lacks the operation. */
  values: (number | null)[];
}

export interface Measure {
  name: string;
  unit: 'ns' | 'bytes' | 'ratio';
  operation?: string;
}

/** Every run in brief, placed by what differs between them. */
export interface Sweep {
  dimensions: Dimension[];
  measures: Measure[];
  points: RunPoint[];
  /** How many are from another version of the model. */
  outdated: number;
}

export interface CrashNote {
  trace: string;
  machine: string;
  complete: boolean;
  explored: number;
  failed: number;
  notes: string[];
  failures: { message: string; count: number; where: string; stores: string[] }[];
}

export interface ReportData {
  title?: string;
  traces: TraceDigest[];
  sweep: Sweep;
  crashes: CrashNote[];
  sourceTexts?: string[];
}

export const WHOLE_TRACE = '(whole trace)';
