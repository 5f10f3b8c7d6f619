import { countAndReplay } from '../analysis/count/with-replay.js';
import type { Machine } from '../machine/schema.js';
import { replayAll } from '../replay/replay.js';
import type { Run } from '../replay/run.js';
import type { StoredTrace } from '../results/store/records.js';
import type { Trace } from '../trace/trace.js';

/** What a store lacks of one trace. */
export interface MissingRuns {
  hash: string;
  machines: readonly Machine[];
  /** The store has the trace's counts already. */
  isCounted: boolean;
}

export interface Measured {
  /** As `ResultStore.save` takes it. */
  trace: StoredTrace | string;
  runs: Run[];
}

/** Fills an order in one reading of the trace. */
export async function measureTrace(trace: Trace, { hash, machines, isCounted }: MissingRuns): Promise<Measured> {
  if (isCounted) return { trace: hash, runs: machines.length > 0 ? await replayAll(trace, machines) : [] };
  const { counts, runs } = await countAndReplay(trace, machines);
  return { trace: { hash, name: trace.name, info: trace.info, counts }, runs };
}
