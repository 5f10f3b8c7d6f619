import type { RunDetail } from '../../replay/run.js';
import { sum } from '../../support/statistics.js';
import { hex } from '../../trace/batch.js';
import { causesOf, GROUP_NAMES } from '../groups.js';
import type { Histogram, Timeline, WearBand } from '../model.js';

const MOST_BINS = 40;
/** Twice the width of replay's own buckets; narrower bins would show those instead of the data. */
const LEAST_RATIO = 1.016;
/** A logarithmic axis has no zero, so quicker calls are counted here. */
const LEAST_NS = 0.1;
const [MOST_THREADS, MOST_SPANS, MOST_BANDS] = [16, 320, 128];

export function histogramOf(buckets: readonly [number, number][]): Histogram {
  const place = (index: number): number => Math.max(LEAST_NS, buckets.at(index)?.[0] ?? 0);
  const [fromNs, range] = [place(0), Math.log(place(-1) / place(0))];
  const step = Math.max(Math.log(LEAST_RATIO), range / MOST_BINS);
  const calls = new Array<number>(Math.min(MOST_BINS, Math.floor(range / step) + 1)).fill(0);
  buckets.forEach(([, count], index) => {
    calls[Math.min(calls.length - 1, Math.floor(Math.log(place(index) / fromNs) / step))] += count;
  });
  return { fromNs, toNs: fromNs * Math.exp(step * calls.length), calls };
}

/** Runs of neighbours, at most `most` of them. */
function chunks<T>(items: readonly T[], most: number): T[][] {
  const size = Math.ceil(items.length / most);
  const length = items.length && Math.ceil(items.length / size);
  return Array.from({ length }, (_, index) => items.slice(index * size, (index + 1) * size));
}

/** The threads that ran longest. The more there are, the coarser each becomes. */
export function timelinesOf(timelines: RunDetail['timelines']): Timeline[] {
  const endOf = ({ spans }: RunDetail['timelines'][number]): number => spans.at(-1)?.endNs ?? 0;
  const longest = timelines
    .filter(endOf)
    .sort((a, b) => endOf(b) - endOf(a))
    .slice(0, MOST_THREADS)
    .sort((a, b) => a.thread - b.thread);
  return longest.map(({ thread, spans }) => ({
    thread,
    spans: chunks(spans, Math.floor(MOST_SPANS / longest.length)).map((merged) => {
      const times = GROUP_NAMES.map(() => 0);
      for (const { group, ns } of merged.flatMap(({ stallNs }) => causesOf(stallNs))) {
        times[GROUP_NAMES.indexOf(group)] += ns;
      }
      const total = sum(times);
      return [merged[merged.length - 1].endNs, ...times.map((ns) => Math.round((1000 * ns) / total))];
    }),
  }));
}

export function bandsOf(bands: RunDetail['wear']): WearBand[] {
  return chunks(bands, MOST_BANDS).map((merged) => {
    const last = merged[merged.length - 1];
    return {
      from: merged[0].address,
      to: hex(BigInt(last.address) + BigInt(last.bytes) - 1n),
      writes: merged.reduce((sum, { writes }) => sum + writes, 0),
      mostWrites: Math.max(...merged.map(({ mostWrites }) => mostWrites)),
    };
  });
}
