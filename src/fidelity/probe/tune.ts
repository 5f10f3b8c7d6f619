import { settingAt } from '../../machine/describe.js';
import { readSettings } from '../../machine/layers.js';
import type { Overrides } from '../../machine/load.js';
import { overridden, validated } from '../../machine/resolve.js';
import type { Machine } from '../../machine/schema.js';
import { LOOPS } from './plan.js';
import type { Found, TimeOf } from './read-off.js';
import { descend, misfit, type Range } from './search.js';
import { predictWalk, type Walk } from './walk.js';

// The settings that act together, each moved until the model gives its loops their measured times.

interface Step {
  path: string;
  loops: Walk[];
  /** A range to search, or the values to try. */
  values: Range | number[];
}

const count = (least: number, most: number): Range => ({ least, most, whole: true });
const time = (most: number): Range => ({ least: 0, most });
const step = (path: string, values: Step['values'], ...loops: (Walk | Walk[])[]): Step => ({
  path,
  values,
  loops: loops.flat(),
});

const STEPS = [
  step('cpu.sfenceNs', [0, 1, 2, 3, 5, 8], LOOPS.sfence),
  step('cpu.mfenceNs', time(1000), LOOPS.mfence),
  step('cpu.atomicNs', time(1000), LOOPS.locked),
  step('cpu.reorderWindow', count(32, 512), LOOPS.loadsApart),
  step('cpu.fillBuffers', count(4, 128), LOOPS.loads),
  step('cpu.wrongPath', [0, 24, 48, 64, 96, 128, 192, 256, 384], LOOPS.decisions),
  step('cpu.prefetch.pageBytes', [2 ** 12, 2 ** 21], LOOPS.scans, LOOPS.strides),
  step('cpu.prefetch.buffers', count(4, 256), LOOPS.scans),
  step('cpu.prefetch.distance', count(2, 128), LOOPS.scans),
  step('cpu.prefetch.strides', [0, 1, 2, 4, 8, 12, 16, 24], LOOPS.strides),
  step('cpu.prefetch.neighbours', [0, 1, 3, 5, 7], LOOPS.neighbours),
  step('cpu.ownershipRequests', count(2, 128), LOOPS.stores),
  step('cpu.writeCombiningBuffers', count(4, 256), LOOPS.ntstoreUnfenced, LOOPS.ntstoreSeries),
  step('cpu.lineIssueNs', time(100), LOOPS.ntstoreSeries),
  step('flush.issueNs', [0, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 13], LOOPS.clwbSeries),
  step('nonTemporal.latencyNs', time(10_000), LOOPS.ntstore, LOOPS.ntstoreSeries[0]),
  step('flush.latencyNs', time(10_000), LOOPS.clwb, LOOPS.clwbSeries[0]),
  step('flush.refetchNs', time(10_000), LOOPS.clflushoptAgain, LOOPS.clflushoptReload),
  step('cpu.fenceOverlap', [0, 64, 128, 192, 256, 384, 512, 768], LOOPS.clwbWork),
  step('cpu.fencesBypassed', [0, 1, 2, 4, 8], LOOPS.clwbMisses),
  step('cpu.fenceReach', [0, 64, 128, 256, 512], LOOPS.clwbMissesApart),
];

/** Generous, so that each search finds its setting to be the limit. */
const STARTS = {
  'cpu.fillBuffers': 32,
  'cpu.ownershipRequests': 24,
  'cpu.prefetch.buffers': 64,
  'cpu.prefetch.distance': 48,
  'cpu.writeCombiningBuffers': 48,
  'cpu.lineIssueNs': 1,
  'cpu.fencesBypassed': 4,
  'cpu.fencesBypassedOnWalk': 15,
  'cpu.prefetch.after': 2,
};
const PASSES = 2;

export function machineOf(base: string, found: Overrides): Machine {
  return validated(overridden(readSettings(base), found), 'this machine');
}

export async function tune(
  base: string,
  given: Found,
  timeOf: TimeOf,
  onProgress?: (share: number) => void,
): Promise<Found> {
  const found: Found = { ...STARTS, ...given };
  const settings = readSettings(base);
  const all = Array.from({ length: PASSES }, () => STEPS).flat();
  for (const [done, { path, loops, values }] of all.entries()) {
    const lossAt = async (value: number): Promise<number> => {
      const machine = validated(overridden(settings, { ...found, [path]: value }), base);
      let loss = 0;
      for (const loop of loops) loss += misfit(await predictWalk(loop, machine), timeOf(loop));
      return loss;
    };
    if (Array.isArray(values)) {
      const losses: number[] = [];
      for (const value of values) losses.push(await lossAt(value));
      found[path] = values[losses.findIndex((loss) => loss < Math.min(...losses) + 1e-3)];
    } else {
      const start = settingAt(machineOf(base, found), path) as number;
      found[path] = await descend(start, values, done < STEPS.length ? [1.5, 1.15] : [1.15, 1.04], lossAt);
    }
    onProgress?.((done + 1) / all.length);
  }
  return found;
}
