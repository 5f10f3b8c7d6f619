import type { Machine } from '../../machine/schema.js';
import { breathe } from '../../support/cleanup.js';
import { InputError } from '../../support/errors.js';
import type { Feature, Trace } from '../../trace/trace.js';
import { caveatsOf } from '../durability/caveats.js';
import { withVolatileSites } from '../durability/heap-survey.js';
import { noPmCause } from '../durability/no-pm.js';
import type { Places } from '../durability/places.js';
import type { Atoms } from './atoms.js';
import type { Calls } from './calls.js';
import type { FirstContents } from './first-contents.js';
import { HistoryBuilder, type HistoryOptions } from './history-builder.js';
import type { Overtaking } from './overtaking.js';
import { Pools } from './pools.js';
import { Interrupted } from './stops.js';

/** All that the states of a crash depend on: what PM held at first, and how long each store was in doubt. */
export interface History {
  trace: Trace;
  lineBytes: number;
  atoms: Atoms;
  calls: Calls;
  places: Places;
  readonly pools: Pools;
  /** To be closed after use. */
  initial: FirstContents;
  lastEvent: number;
  /** Why the trace has no store to PM, if it has none. */
  noPm?: string;
  /** Whether stores to PM that is no file were left out. */
  skipsHeap: boolean;
  storesToFiles: boolean;
  /** States that hardware allows and the rules do not. */
  leftOut: string[];
  notes: string[];
}

function refuseUnrecorded({ name, info }: Trace, machine: Machine): void {
  const needed: Feature[] = machine.persistence.domain === 'eadr' ? ['values'] : ['values', 'flushes', 'fences'];
  const missing = needed.filter((feature) => info.unrecorded.includes(feature));
  if (missing.length > 0) {
    throw new InputError(`${name}: its ${missing.join(' and ')} were not recorded, so crash states cannot be known`);
  }
  if (info.level === 'memory') throw new InputError(`${name} holds requests below the caches, not a program's stores`);
}

function leftOutOf({ found }: Overtaking): string[] {
  if (!found) return [];
  return [
    `states are left out in which a clwb or clflushopt runs ahead of another thread's store to its line and misses it; ` +
      `thread ${found.thread} could so miss the store of event ${found.event}`,
  ];
}

type ReadingOptions = HistoryOptions & { stop?: AbortSignal };

function build(trace: Trace, machine: Machine, options: ReadingOptions): Promise<HistoryBuilder> {
  return withVolatileSites(trace, undefined, async (batches, volatileSites) => {
    const builder = new HistoryBuilder(trace, machine, options, volatileSites);
    try {
      for await (const batch of batches()) {
        builder.feed(batch);
        if (options.stop) await breathe();
        if (options.stop?.aborted) throw new Interrupted();
      }
      // Some formats know what they lack only once they have been read.
      refuseUnrecorded(trace, machine);
    } catch (error) {
      builder.initial.close();
      throw error;
    }
    return builder;
  });
}

export async function readHistory(trace: Trace, machine: Machine, options: ReadingOptions = {}): Promise<History> {
  refuseUnrecorded(trace, machine);
  const builder = await build(trace, machine, options);
  const { atoms, calls, initial, durability } = builder;
  const notes = [...caveatsOf(trace.info), ...durability.notes()];
  if (trace.info.unrecorded.includes('initial-contents')) {
    notes.push('the initial contents of PM were not recorded, so images start from zeros');
  }
  const { now: lastEvent, skipsHeap, storesToFiles, overtaking } = builder;
  const { places } = durability;
  let pools: Pools | undefined;
  return {
    trace,
    lineBytes: machine.lineBytes,
    atoms,
    calls,
    initial,
    places,
    lastEvent,
    skipsHeap,
    storesToFiles,
    noPm: noPmCause(trace.info, durability),
    leftOut: leftOutOf(overtaking),
    notes,
    // Only a checker needs them.
    get pools(): Pools {
      pools ??= new Pools(places, atoms, initial);
      return pools;
    },
  };
}
