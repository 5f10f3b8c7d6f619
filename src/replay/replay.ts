import { hasPlacement } from '../machine/placement.js';
import type { Machine } from '../machine/schema.js';
import { breathe } from '../support/cleanup.js';
import { sum } from '../support/statistics.js';
import type { EventBatch } from '../trace/batch.js';
import { ObjectTracker } from '../trace/objects/tracker.js';
import type { Trace } from '../trace/trace.js';
import { Engine, type EngineOptions } from './engine-host.js';
import { splitPairs } from './object-results.js';
import type { Run } from './run.js';
import { summarise } from './summarise.js';

export interface ReplayOptions extends EngineOptions {
  /** With false, runs have no `objects`, which saves a look-up for each event. */
  objects?: boolean;
  /** A tracker that is shown each batch before the replay gets it, as a `Counter`'s is. */
  tracker?: ObjectTracker;
}

/** A machine from a database or from saved JSON may be of an earlier release, and lack the latest section. */
export async function upToDate(machine: Machine): Promise<Machine> {
  return machine.placement ? machine : (await import('../machine/resolve.js')).withDefaults(machine);
}

/** Replays of one stream of batches, on machines that are up to date. */
export class Replays {
  private readonly tracker: ObjectTracker;
  private readonly isPaired: boolean;
  private readonly engines: Engine[];
  private readonly followsObjects: boolean;
  private events = 0;

  constructor(
    private readonly trace: Trace,
    private readonly machines: readonly Machine[],
    options: ReplayOptions = {},
  ) {
    const { objects = true, tracker = new ObjectTracker(trace) } = options;
    this.tracker = tracker;
    this.isPaired = objects;
    this.followsObjects = !options.tracker && (objects || machines.some(hasPlacement));
    this.engines = machines.map((machine) => new Engine(trace, machine, options, { tracker, isPaired: objects }));
  }

  get memoryBytes(): number {
    return sum(this.engines.map((engine) => engine.memoryBytes));
  }

  feed(batch: EventBatch): void {
    if (this.followsObjects) this.tracker.follow(batch);
    for (const engine of this.engines) engine.feed(this.isPaired ? this.tracker.paired : batch);
    this.events += batch.length;
  }

  finish(): Run[] {
    const { trace, machines, events, tracker } = this;
    return this.engines.map((engine, index) => {
      const output = engine.finish();
      if (!this.isPaired || tracker.pairs.sites.length === 0) return summarise(output, trace, machines[index], events);
      const { sites, objects } = splitPairs(output.accounts.sites ?? [], tracker);
      output.accounts.sites = sites;
      return { ...summarise(output, trace, machines[index], events), ...(objects.length > 0 && { objects }) };
    });
  }
}

/** Replays a trace on several machines at once, reading it only once. */
export async function replayAll(trace: Trace, given: readonly Machine[], options: ReplayOptions = {}): Promise<Run[]> {
  const replays = new Replays(trace, await Promise.all(given.map(upToDate)), options);
  for await (const batch of trace.batches({ values: false })) {
    replays.feed(batch);
    await breathe();
  }
  return replays.finish();
}

export async function replay(trace: Trace, machine: Machine, options: ReplayOptions = {}): Promise<Run> {
  return (await replayAll(trace, [machine], options))[0];
}
