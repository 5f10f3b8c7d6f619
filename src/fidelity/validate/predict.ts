import type { Machine } from '../../machine/schema.js';
import { type Group, timeLoop } from './benchmark.js';
import { experimentOf } from './experiments.js';
import { parseNeighbours } from './extras.js';
import { plainBlocks } from './lattester.js';
import type { Measurement } from './measurement.js';
import { metricOf, unitScale } from './metrics.js';

/** Each thread of `beside=` has memory of its own, far more than the caches hold. */
const NEIGHBOUR_BYTES = 2 ** 31;

/** An Optane 100 DIMM writes 1.6, 2.2 and 2.8 GiB/s at 12.5, 15 and 18 W (Yang et al.). Presets are at 15 W. */
function writeSlowdown(milliwatts: number): number {
  return milliwatts > 0 ? 1 / Math.max(0.1, 1 + (milliwatts - 15_000) / 10_000) : 1;
}

/** The machine with the BIOS settings and the placement that the row states. */
function asConfigured(row: Measurement, base: Machine): Machine {
  const machine = structuredClone(base);
  const { prefetch, numa, power_mw } = row.extra;
  machine.cpu.prefetch.enabled = prefetch
    ? prefetch !== 'off'
    : base.cpu.prefetch.enabled && experimentOf(row).prefetch;
  if (numa) machine.remote.enabled = numa === 'remote';
  machine.pm.media.writeNs *= writeSlowdown(Number(power_mw));
  return machine;
}

function neighboursOf(row: Measurement, machine: Machine): Group | undefined {
  const neighbours = row.extra.beside && parseNeighbours(row.extra.beside);
  if (!neighbours) return undefined;
  const { threads } = neighbours;
  const theirs = { ...row, ...neighbours, workingSetBytes: threads * NEIGHBOUR_BYTES, extra: {} };
  return { threads, loop: (experimentOf(row).neighbours ?? plainBlocks)(theirs, machine) };
}

/** Replays the benchmark that a row describes, and returns its figure in the row's unit. */
export async function predict(row: Measurement, base: Machine): Promise<number> {
  const machine = asConfigured(row, base);
  const metric = metricOf(row);
  const scale = unitScale(row, machine.cpu.ghz);
  const loop = experimentOf(row).loop(row, machine);
  loop.timed = Math.max(loop.timed, Math.ceil((metric.samples ?? 0) / row.threads));
  const timing = await timeLoop(row, machine, {
    own: { loop, threads: row.threads },
    neighbours: neighboursOf(row, machine),
    timesSingly: metric.samples !== undefined,
  });
  return metric.of(timing, loop) * scale;
}
