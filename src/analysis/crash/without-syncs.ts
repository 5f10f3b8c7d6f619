import { EventBatch } from '../../trace/batch.js';
import { isFence, isFlush, KIND_NAMES } from '../../trace/kind-names.js';
import { Kind } from '../../trace/kinds.js';
import type { BatchNeeds, Trace } from '../../trace/trace.js';

/** A flush or a fence. */
export interface Sync {
  type: 'flush' | 'fence';
  kind: string;
  /** Its index among the trace's events, and among those of its type. */
  event: number;
  ordinal: number;
  thread: number;
  address: bigint;
  /** The call stack, as text. */
  site: string;
}

/** The trace without the flushes and fences that `drop` picks, to show that a test would notice their loss. */
export function withoutSyncs<T extends Trace>(trace: T, drop: (sync: Sync) => boolean): T {
  async function* batches(needs?: BatchNeeds): AsyncIterable<EventBatch> {
    const ordinals = { flush: 0, fence: 0 };
    let event = 0;
    let copy = new EventBatch(0);
    for await (const batch of trace.batches(needs)) {
      if (copy.capacity < batch.length) copy = new EventBatch(batch.length);
      copy.clear();
      for (let row = 0; row < batch.length; row++, event++) {
        const kind = batch.kind[copy.pushFrom(batch, row)];
        if (!isFlush(kind) && !isFence(kind)) continue;
        const type = isFlush(kind) ? 'flush' : 'fence';
        const where = {
          thread: batch.thread[row],
          address: batch.address(row),
          site: trace.sites.get(batch.site[row]),
        };
        // It keeps its row, so that events keep their numbers.
        if (drop({ type, kind: KIND_NAMES[kind], event, ordinal: ordinals[type]++, ...where }))
          copy.kind[row] = Kind.Compute;
      }
      yield copy;
    }
  }
  return { ...trace, batches };
}
