import { median, quantile } from '../support/statistics.js';

/** One timing, with the longer of the times that canary.h took just before and after it. */
export interface TimedSample {
  ns: number;
  canaryNs: number;
}

export interface NativeTiming {
  /** The median of the samples taken with the core to itself. */
  ns: number;
  /** Their interquartile range over that median. */
  spread: number;
  /** The median of all samples, and the share that was taken on a shared core. */
  allNs: number;
  disturbed: number;
}

/** A canary this much slower than the quickest had company. The clock rate alone varies by less. */
const SLOWED = 1.25;
const LEAST_SAMPLES = 3;

/** Reads pairs of a time and a canary's. */
export function parseSamples(text: string): TimedSample[] {
  const numbers = text.trim().split(/\s+/).map(Number);
  return Array.from({ length: numbers.length >> 1 }, (_, at) => ({
    ns: numbers[2 * at],
    canaryNs: numbers[2 * at + 1],
  }));
}

/** Sums up each list of samples. The canary alone decides which count, so a program's own slow runs stay in. */
export function timingsOf(lists: readonly (readonly TimedSample[])[]): NativeTiming[] {
  const canaries = lists.flat().map(({ canaryNs }) => canaryNs);
  const limit = SLOWED * quantile(canaries, 0.005);
  return lists.map((samples) => {
    const alone = samples.filter(({ canaryNs }) => canaryNs <= limit).length;
    const times = samples.toSorted((a, b) => a.canaryNs - b.canaryNs).map(({ ns }) => ns);
    const kept = times.slice(0, Math.max(alone, LEAST_SAMPLES));
    const ns = median(kept);
    const spread = (quantile(kept, 0.75) - quantile(kept, 0.25)) / ns;
    return { ns, spread, allNs: median(times), disturbed: 1 - alone / samples.length };
  });
}

/** What to tell the user about the conditions of some timings. `busyCpus` ran other processes meanwhile. */
export function noiseWarnings(timings: readonly NativeTiming[], busyCpus: number): string[] {
  const disturbed = timings.reduce((sum, timing) => sum + timing.disturbed, 0) / timings.length;
  const busy = `the machine was busy: other processes kept ${busyCpus.toFixed(1)} CPUs running, so the times may be too long`;
  const shared = `the core was shared with other work during ${Math.round(100 * disturbed)}% of the samples, which were left out; programs run slower then`;
  return [...(busyCpus >= 0.25 ? [busy] : []), ...(disturbed >= 0.2 ? [shared] : [])];
}
