import type { OpenOptions } from '../../formats/open.js';
import type { NamedValues } from '../../results/store/records.js';

/** What a worker needs to get a trace. */
export type SourceInput =
  { path: string; options: OpenOptions } | { workload: string; folder: string; params: NamedValues };

/** A trace file, or a workload with one value for each parameter. */
export interface TraceSource {
  name: string;
  input: SourceInput;
  parameters: NamedValues;
}
