import type { Machine } from '../../machine/schema.js';
import { replayAll } from '../../replay/replay.js';
import type { Run } from '../../replay/run.js';
import type { EventBatch } from '../../trace/batch.js';
import type { BatchNeeds, Trace } from '../../trace/trace.js';
import { Counter, type Counts } from '../count.js';

/** Counts a trace and replays it on each machine, reading it once. */
export async function countAndReplay(
  trace: Trace,
  machines: readonly Machine[],
): Promise<{ counts: Counts; runs: Run[] }> {
  const counter = new Counter(trace);
  const counted: Trace = {
    ...trace,
    async *batches(needs?: BatchNeeds): AsyncIterable<EventBatch> {
      for await (const batch of trace.batches(needs)) {
        counter.feed(batch);
        yield batch;
      }
    },
  };
  const runs = await replayAll(counted, machines, { tracker: counter.tracker });
  return { counts: counter.result(), runs };
}
