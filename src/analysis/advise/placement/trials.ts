import { withInDram } from '../../../machine/placement.js';
import type { Machine } from '../../../machine/schema.js';
import { Replays, replayAll } from '../../../replay/replay.js';
import type { Run } from '../../../replay/run.js';
import { breathe } from '../../../support/cleanup.js';
import type { Trace } from '../../../trace/trace.js';
import { Counter, type ObjectCounts } from '../../count.js';
import { inReadings } from '../readings.js';
import type { Movable } from './movables.js';

/** The program as it is. */
export interface Start {
  objects: ObjectCounts[];
  run: Run;
  memoryBytes: number;
}

export async function measureStart(trace: Trace, machine: Machine): Promise<Start> {
  const counter = new Counter(trace);
  const replays = new Replays(trace, [machine], { tracker: counter.tracker });
  for await (const batch of trace.batches({ values: false })) {
    counter.feed(batch);
    replays.feed(batch);
    await breathe();
  }
  return { objects: counter.result().objects, run: replays.finish()[0], memoryBytes: replays.memoryBytes };
}

/** Replays a trace with sets of objects in DRAM, each set once. */
export class Trials {
  private readonly runs = new Map<string, Run>();

  constructor(
    private readonly trace: Trace,
    private readonly machine: Machine,
    private readonly start: Start,
    private readonly onReplayed?: (replays: number) => void,
  ) {
    this.runs.set(keyOf([]), start.run);
  }

  async of(sets: readonly (readonly Movable[])[]): Promise<Run[]> {
    const missing = sets.filter((set) => !this.runs.has(keyOf(set)));
    for (const reading of inReadings(missing, this.start)) {
      const machines = reading.map((set) => withInDram(this.machine, sitesOf(set)));
      const runs = await replayAll(this.trace, machines, { objects: false });
      for (const [at, set] of reading.entries()) this.runs.set(keyOf(set), runs[at]);
      this.onReplayed?.(this.runs.size);
    }
    return sets.map((set) => this.runs.get(keyOf(set)) as Run);
  }
}

export function sitesOf(set: readonly Movable[]): string[] {
  return set.map(({ site }) => site);
}

function keyOf(set: readonly Movable[]): string {
  return JSON.stringify(sitesOf(set).sort());
}
