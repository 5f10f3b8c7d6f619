import { Kind } from '../../trace/kinds.js';
import { type Feature, type TraceInfo, traceInfo } from '../../trace/trace.js';
import type { ForeignReader } from '../foreign-trace.js';
import type { EventSink } from '../sink.js';
import type { Source } from '../source.js';
import { narrowChunks } from './decode.js';
import type { LineFormat } from './line-format.js';
import { LineScanner } from './scanner.js';

const KINDS_OF: Partial<Record<Feature, Kind[]>> = {
  loads: [Kind.Load],
  ntstores: [Kind.NtStore],
  atomics: [Kind.Rmw],
  flushes: [Kind.Clflush, Kind.Clflushopt, Kind.Clwb, Kind.Flush],
  fences: [Kind.Sfence, Kind.Mfence],
};

export function lineInfo(format: LineFormat, sample: readonly string[]): TraceInfo {
  const unrecorded = [...format.unrecorded(sample)];
  const threads = unrecorded.includes('threads') ? { threads: 1 } : {};
  return traceInfo(format.name, { level: format.level ?? 'cpu', unrecorded, ...threads });
}

/** A file without one event of an `optional` feature is taken not to record it. */
export function addAbsentFeatures(optional: readonly Feature[], { info, kindsSeen }: EventSink): void {
  const wasSeen = (kind: Kind): boolean => (kindsSeen & (1 << kind)) !== 0;
  info.unrecorded.push(...optional.filter((feature) => !KINDS_OF[feature]?.some(wasSeen)));
  if (wasSeen(Kind.Flush) && !info.unrecorded.includes('flush-kinds')) info.unrecorded.push('flush-kinds');
}

export function lineReader(source: Source, format: LineFormat, sample: readonly string[]): ForeignReader {
  return {
    info: lineInfo(format, sample),
    async *read(sink, reject): AsyncIterable<void> {
      const scanner = new LineScanner(format, sample, sink, reject);
      for await (const chunk of narrowChunks(source)) yield scanner.feed(chunk);
      scanner.finish();
      addAbsentFeatures(format.optional ?? [], sink);
    },
  };
}
