import type { Metric, Totals } from '../analysis/count.js';
import type { OperationResult, Run } from '../replay/run.js';

export type Unit = 'count' | 'ns' | 'bytes' | 'ratio';

/** Each count, and its field in a trace's totals. */
export const COUNT_METRICS = {
  loads: 'load',
  stores: 'store',
  ntstores: 'ntstore',
  atomics: 'rmw',
  flushes: 'flushes',
  clflush: 'clflush',
  clflushopt: 'clflushopt',
  clwb: 'clwb',
  fences: 'fences',
  sfence: 'sfence',
  mfence: 'mfence',
  msyncs: 'msync',
} as const satisfies Record<string, Metric>;

export type CountName = keyof typeof COUNT_METRICS;
/** `writes` adds up every kind of store and flush. */
export type SiteMetric = CountName | 'stall' | 'writes';

export interface RunMetric {
  unit: Unit;
  ofRun?(run: Run): number;
  /** Per call. */
  ofOperation?(operation: OperationResult): number;
  /** What to look at in the sites when it is too high. */
  blame: SiteMetric;
}

const latency = (ofOperation: (operation: OperationResult) => number): RunMetric => ({
  unit: 'ns',
  ofOperation,
  blame: 'stall',
});

const traffic = (field: keyof Run['media'], blame: SiteMetric): RunMetric => ({
  unit: 'bytes',
  ofRun: ({ media }) => media[field],
  ofOperation: ({ media, calls }) => media[field] / calls,
  blame,
});

export const RUN_METRICS = {
  time: { unit: 'ns', ofRun: ({ timeNs }) => timeNs, blame: 'stall' } as RunMetric,
  mean: latency(({ meanNs }) => meanNs),
  p50: latency(({ p50Ns }) => p50Ns),
  p90: latency(({ p90Ns }) => p90Ns),
  p99: latency(({ p99Ns }) => p99Ns),
  p999: latency(({ p999Ns }) => p999Ns),
  max: latency(({ maxNs }) => maxNs),
  mediaRead: traffic('readBytes', 'loads'),
  mediaWritten: traffic('writeBytes', 'writes'),
  writeAmplification: { unit: 'ratio', ofRun: (run) => run.writeAmplification, blame: 'writes' } as RunMetric,
};

export type RunMetricName = keyof typeof RUN_METRICS;
export type MetricName = CountName | RunMetricName;

export const COUNT_NAMES = Object.keys(COUNT_METRICS) as CountName[];
export const METRIC_NAMES: MetricName[] = [...COUNT_NAMES, ...(Object.keys(RUN_METRICS) as RunMetricName[])];

/** What only an object has: its allocations, their bytes in all and the most at once, and its stalls. */
const OWN_UNITS = { allocations: 'count', bytes: 'bytes', peakBytes: 'bytes', stall: 'ns' } as const;
export type OwnMetric = keyof typeof OWN_UNITS;
export const OWN_METRICS = Object.keys(OWN_UNITS) as OwnMetric[];

/** A fence is no one object's. */
export const OBJECT_METRICS = [
  ...(['allocations', 'bytes', 'peakBytes', 'loads', 'stores', 'ntstores', 'atomics', 'flushes'] as const),
  ...(['clflush', 'clflushopt', 'clwb', 'msyncs', 'stall', 'mediaRead', 'mediaWritten'] as const),
];
export type ObjectMetric = (typeof OBJECT_METRICS)[number];

export function isOwn(metric: string): metric is OwnMetric {
  return Object.hasOwn(OWN_UNITS, metric);
}

export function needsReplay(metric: MetricName | OwnMetric): boolean {
  return metric === 'stall' || !(isCount(metric) || isOwn(metric));
}

export function isCount(metric: string): metric is CountName {
  return Object.hasOwn(COUNT_METRICS, metric);
}

export function unitOf(metric: MetricName | OwnMetric): Unit {
  if (isOwn(metric)) return OWN_UNITS[metric];
  return isCount(metric) ? 'count' : RUN_METRICS[metric].unit;
}

export function appliesTo(metric: MetricName, scope: 'trace' | 'operation'): boolean {
  return isCount(metric) || RUN_METRICS[metric][scope === 'trace' ? 'ofRun' : 'ofOperation'] !== undefined;
}

export function countOf(totals: Totals | undefined, metric: CountName): number {
  return totals?.[COUNT_METRICS[metric]] ?? 0;
}

/** Sums of floating-point times can differ in their last digits and still be the same. */
export function exceeds(value: number, limit: number): boolean {
  return value - limit > 1e-9 * Math.abs(limit);
}
