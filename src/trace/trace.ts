import { sha256 } from '../support/sha256.js';
import type { EventBatch } from './batch.js';
import type { SiteRules } from './sites.js';

/** What a producer may be unable to see. `flush-kinds` means that flushes are seen, but not which instruction. */
export type Feature =
  | 'loads'
  | 'sizes'
  | 'values'
  | 'ntstores'
  | 'atomics'
  | 'flushes'
  | 'flush-kinds'
  | 'fences'
  | 'threads'
  | 'initial-contents';

export interface TraceInfo {
  /** What made the events: `record`, `run`, or a foreign format's name. */
  producer: string;
  /** `memory`: requests that a cache has already filtered, which replay sends past its own caches. */
  level: 'cpu' | 'memory';
  unrecorded: Feature[];
  /** What memory is before the first region event. From then on, whatever no region covers is DRAM. */
  unmapped: 'pm' | 'dram';
  /** Whether the events have `chain` and `wait`, and mispredicted branches are among them. */
  chains?: boolean;
  /** How the trace was made: command line, options, versions. */
  provenance: Record<string, string>;
  /** What a user should know when reading its results. */
  notes: string[];
  /** Why the trace ends before its program did. */
  cut?: string;
  /** Which frames of a call stack are the user's. */
  siteRules?: SiteRules;
  /** By the name that frames give it, a digest of each of the user's source files as it was when recorded. */
  sources?: Record<string, string>;
  /** Set only when known for certain. */
  events?: number;
  threads?: number;
}

/** Strings by index. Index 0 is the empty string. */
export class StringTable {
  readonly strings: string[] = [''];
  private readonly indexes = new Map<string, number>([['', 0]]);

  intern(text: string): number {
    return this.indexes.get(text) ?? this.append(text);
  }

  append(text: string): number {
    this.indexes.set(text, this.strings.length);
    return this.strings.push(text) - 1;
  }

  get(index: number): string {
    return this.strings[index] ?? '';
  }
}

export interface BatchNeeds {
  /** With false, a reader may leave stored bytes out. Regions keep their file offsets. */
  values?: boolean;
}

/** A stream of events in global order, from a file or straight from a producer. */
export interface Trace {
  /** The path as the user gave it, or a workload's name. */
  readonly name: string;
  /** `level`, `unmapped` and `chains` hold from the start; the rest is final once the batches have been read. */
  readonly info: TraceInfo;
  /** Both tables hold every string of a batch by the time it is yielded. */
  readonly sites: StringTable;
  readonly labels: StringTable;
  /** Reads from the start; can be called again. A batch is valid until the next is asked for. */
  batches(needs?: BatchNeeds): AsyncIterable<EventBatch>;
  /** Identifies the content, as hex. */
  hash(): Promise<string>;
}

export function traceInfo(producer: string, known: Partial<TraceInfo> = {}): TraceInfo {
  return { producer, level: 'cpu', unrecorded: [], unmapped: 'pm', provenance: {}, notes: [], ...known };
}

/** A trace whose events come from code. `produce` must give the same events each time; `identity` says which. */
export function producedTrace(
  name: string,
  info: TraceInfo,
  identity: string,
  produce: (trace: Trace) => Iterable<EventBatch> | AsyncIterable<EventBatch>,
): Trace {
  const trace: Trace = {
    name,
    info,
    sites: new StringTable(),
    labels: new StringTable(),
    async *batches(): AsyncIterable<EventBatch> {
      yield* produce(trace);
    },
    hash: async (): Promise<string> => sha256(identity),
  };
  return trace;
}

/** The same trace, calling `onProgress` with the number of events read so far. */
export function withProgress(trace: Trace, onProgress: (events: number) => void): Trace {
  return {
    ...trace,
    async *batches(needs?: BatchNeeds): AsyncIterable<EventBatch> {
      let events = 0;
      for await (const batch of trace.batches(needs)) {
        yield batch;
        events += batch.length;
        onProgress(events);
      }
    },
  };
}

/** What to tell the user beside any result from this trace. */
export function traceWarnings(info: TraceInfo): string[] {
  return [
    ...(info.cut ? [`the trace was cut: ${info.cut}`] : []),
    ...info.notes,
    ...(info.level === 'memory'
      ? ['its requests count as already filtered by a cache, so a replay sends them past the caches']
      : []),
  ];
}
