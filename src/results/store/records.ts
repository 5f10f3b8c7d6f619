import type { Counts } from '../../analysis/count.js';
import { hasPlacement } from '../../machine/placement.js';
import type { Machine } from '../../machine/schema.js';
import type { Run } from '../../replay/run.js';
import { sha256 } from '../../support/sha256.js';
import type { TraceInfo } from '../../trace/trace.js';

/** Machine settings by their dotted path, or workload parameters by name. */
export type NamedValues = Record<string, unknown>;

/** An earlier release did not count by object. */
export type StoredCounts = Omit<Counts, 'objects'> & Partial<Pick<Counts, 'objects'>>;

export interface StoredTrace {
  hash: string;
  /** The name under which it was first stored. */
  name: string;
  info: TraceInfo;
  counts: StoredCounts;
}

/** What a run was asked for by. */
export interface RunRequest {
  /** The trace's name. */
  trace: string;
  machine: Machine;
  /** The settings that were overridden, with the values that they have in `machine`. */
  settings?: NamedValues;
  /** The parameters given to the workload that made the trace. */
  parameters?: NamedValues;
}

export interface NewRun extends RunRequest {
  /** Can be left out when the store already has a result for this trace and machine. */
  run?: Run;
  /** These three are given only for a run from another database. */
  modelVersion?: number;
  productVersion?: string;
  storedAt?: string;
}

export interface RunSummary {
  id: number;
  trace: string;
  traceHash: string;
  machine: string;
  machineHash: string;
  settings: NamedValues;
  parameters: NamedValues;
  modelVersion: number;
  productVersion: string;
  /** In UTC, as ISO 8601. */
  storedAt: string;
  events: number;
  timeNs: number;
  writeAmplification: number;
}

export interface StoredRun extends Omit<RunSummary, 'machine'> {
  machine: Machine;
  run: Run;
}

/** A run must match every field that is given, and any entry of a list. */
export interface RunFilter {
  ids?: readonly number[];
  traces?: readonly string[];
  traceHashes?: readonly string[];
  /** A name also matches that machine with overrides. */
  machines?: readonly string[];
  modelVersion?: number;
}

/** Identifies all that the model reads of a machine. The order of keys counts, as that of cache levels must. */
export function machineHash({ name: _name, description: _text, validation: _note, ...settings }: Machine): string {
  // An idle placement is left out, so that such a machine is still the one that an earlier release stored.
  return sha256(JSON.stringify(hasPlacement(settings) ? settings : { ...settings, placement: undefined }));
}
