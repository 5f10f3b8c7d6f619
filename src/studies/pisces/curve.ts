import type { Throughput } from '../common/throughput.js';
import type { TestLength } from './cases.js';

/** Log entries that DudeTM's buffers hold in the paper: the persistent one, and each client's. */
const PERSISTENT_ENTRIES = 32e6;
const CLIENT_ENTRIES = 1e6;

export type ThreadedRun = Throughput & { threads: number };

export interface RatedRun extends ThreadedRun {
  /** Transactions a second, as the paper would have measured them. */
  rate: number;
  /** The most that the background threads and the buffers allow. */
  ceiling: number;
}

export type Curve = RatedRun[];

export function at(curve: Curve, threads: number): RatedRun {
  const point = curve.find((candidate) => candidate.threads === threads);
  if (!point) throw new Error(`the curve has no point at ${threads} threads`);
  return point;
}

export const gain = (curve: Curve, from: number, to: number): number => at(curve, to).rate / at(curve, from).rate;

export function plainCurve(runs: ThreadedRun[]): Curve {
  return runs.map((run) => ({ ...run, rate: run.sustained, ceiling: Infinity }));
}

/**
 * The paper times only DudeTM's clients, so what is still in its buffers when a test ends counts as done. Its tests are
 * too long to simulate. Ours, with buffers that never fill, give the clients' rate and the reproduce thread's.
 */
export function bufferedCurve(runs: ThreadedRun[], length: TestLength): Curve {
  // With the most clients, the reproduce thread is never idle.
  const { sustained: drained, logEntries } = runs[runs.length - 1];
  const ceilingAt = (threads: number): number => {
    const buffered = PERSISTENT_ENTRIES + CLIENT_ENTRIES * threads;
    if (length === 'fills-buffers') return drained;
    if (length === 'fits-buffers') return Infinity;
    if ('seconds' in length) return drained + buffered / logEntries / length.seconds;
    return drained / Math.max(0, 1 - buffered / length.logEntries);
  };
  return runs.map((run) => {
    const ceiling = ceilingAt(run.threads);
    return { ...run, ceiling, rate: Math.min(run.foreground, ceiling) };
  });
}

/** The number of clients that reach the ceiling, if each transaction took `slowerNs` longer. Interpolated. */
export function saturation(curve: Curve, slowerNs = 0): number {
  const excess = ({ threads, foreground, ceiling }: RatedRun): number =>
    threads / (threads / foreground + slowerNs / 1e9) - ceiling;
  const index = curve.findIndex((point) => excess(point) >= 0);
  if (index <= 0) return curve[index < 0 ? curve.length - 1 : 0].threads;
  const [below, above] = [curve[index - 1], curve[index]];
  return below.threads + ((above.threads - below.threads) * excess(below)) / (excess(below) - excess(above));
}
