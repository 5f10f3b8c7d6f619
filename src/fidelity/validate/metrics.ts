import { InputError } from '../../support/errors.js';
import { mean, quantile, sum } from '../../support/statistics.js';
import { suggest } from '../../support/suggest.js';
import { LINE } from '../../workloads/kit/region.js';
import type { Loop } from './loop.js';
import type { Measurement } from './measurement.js';

/** What was seen of a loop's timed iterations. */
export interface LoopTiming {
  /** Per thread. */
  spansNs: number[];
  /** Per iteration, for the metrics that need it. */
  latenciesNs: number[];
  mediaWriteBytes: number;
}

type Dimension = 'time' | 'bandwidth' | 'count';

export interface LoopMetric {
  dimension: Dimension;
  /** For a metric of single iterations: at least how many to time. */
  samples?: number;
  /** In nanoseconds, or bytes per nanosecond. */
  of(timing: LoopTiming, loop: Loop): number;
}

/** The iterations that took far longer than most. */
function stalls({ latenciesNs }: LoopTiming): { index: number; ns: number }[] {
  const usual = quantile(latenciesNs, 0.5);
  return latenciesNs.flatMap((ns, index) => (ns > 20 * usual ? [{ index, ns }] : []));
}

function stallInterval(timing: LoopTiming): number {
  const places = stalls(timing).map(({ index }) => index);
  return quantile(
    places.slice(1).map((place, index) => place - places[index]),
    0.5,
  );
}

const timePerOp = ({ spansNs }: LoopTiming, { timed }: Loop): number => mean(spansNs) / timed;
const amplification = ({ mediaWriteBytes, spansNs }: LoopTiming, { timed, bytes }: Loop): number =>
  mediaWriteBytes / (spansNs.length * timed * bytes);
const percentile = (share: number): LoopMetric => ({
  dimension: 'time',
  samples: Math.min(2 / (1 - share), 200_000),
  of: ({ latenciesNs }) => quantile(latenciesNs, share),
});

const METRICS: Record<string, LoopMetric> = {
  bandwidth: {
    dimension: 'bandwidth',
    of: ({ spansNs }, { timed, bytes }) => sum(spansNs.map((ns) => (timed * bytes) / ns)),
  },
  time_per_op: { dimension: 'time', of: timePerOp },
  time_per_line: { dimension: 'time', of: (timing, loop) => (timePerOp(timing, loop) * LINE) / loop.bytes },
  latency: { dimension: 'time', samples: 1, of: ({ latenciesNs }) => mean(latenciesNs) },
  latency_median: percentile(0.5),
  latency_max: percentile(1),
  write_amplification: { dimension: 'count', of: amplification },
  effective_write_ratio: { dimension: 'count', of: (timing, loop) => 1 / amplification(timing, loop) },
  stall_median: {
    dimension: 'time',
    samples: 50_000,
    of: (timing) =>
      quantile(
        stalls(timing).map(({ ns }) => ns),
        0.5,
      ),
  },
  stall_interval_median: { dimension: 'count', samples: 50_000, of: stallInterval },
};

export function metricOf({ metric }: Measurement): LoopMetric {
  const [, percent] = /^latency_p(\d\d?(?:\.\d+)?)$/.exec(metric) ?? [];
  if (percent) return percentile(Number(percent) / 100);
  if (Object.hasOwn(METRICS, metric)) return METRICS[metric];
  throw new InputError(`unknown metric "${metric}"; ${suggest(metric, [...Object.keys(METRICS), 'latency_p99'])}`);
}

/** How much of each unit there is in a nanosecond, or in a byte per nanosecond. */
const UNITS: Record<Dimension, Record<string, number>> = {
  time: { ns: 1, us: 1e-3, µs: 1e-3, ms: 1e-6, cycles: 1 },
  bandwidth: { 'GiB/s': 1e9 / 2 ** 30, 'MiB/s': 1e9 / 2 ** 20, 'GB/s': 1, 'MB/s': 1e3 },
  count: { ratio: 1, writes: 1 },
};

export function unitScale(row: Measurement, machineGhz: number): number {
  const units = UNITS[metricOf(row).dimension];
  const unit = Object.keys(units).find((known) => known.toLowerCase() === row.unit.toLowerCase());
  if (!unit) throw new InputError(`${row.metric} cannot be in "${row.unit}"; ${suggest(row.unit, Object.keys(units))}`);
  return unit === 'cycles' ? Number(row.extra.stated_ghz ?? machineGhz) : units[unit];
}
