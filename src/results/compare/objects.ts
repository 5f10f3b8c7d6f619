import { totalNs } from '../../replay/causes.js';
import type { Run } from '../../replay/run.js';
import { COUNT_METRICS, COUNT_NAMES, type ObjectMetric } from '../metrics.js';
import type { Weighted } from './match-sites.js';
import type { MeasuredTrace } from './subject.js';
import { unrecorded } from './values.js';

export interface ObjectValues extends Weighted {
  /** Null where it is unknown. */
  values: Record<ObjectMetric, number | null>;
}

/** Nothing for a run that was stored before there were objects. */
export function objectValues(subject: MeasuredTrace, run: Run | undefined): ObjectValues[] | undefined {
  const results = new Map(run?.objects?.map((result) => [result.site, result]));
  return subject.counts.objects?.map(({ site, allocations, bytes, peakBytes, totals }) => {
    const counts = COUNT_NAMES.map((name) => [name, unrecorded(subject, name) ? null : totals[COUNT_METRICS[name]]]);
    const result = results.get(site);
    const values = {
      allocations,
      bytes,
      peakBytes,
      ...Object.fromEntries(counts),
      stall: result ? totalNs(result.stallNs) : null,
      mediaRead: result?.media.readBytes ?? null,
      mediaWritten: result?.media.writeBytes ?? null,
    };
    return { site, values, weights: [allocations, bytes, totals.load ?? 0, totals.store ?? 0] };
  });
}
