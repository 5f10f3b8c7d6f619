import { loadMachine } from '../../machine/load.js';
import { Kind } from '../../trace/kinds.js';
import type { Trace, TraceInfo } from '../../trace/trace.js';
import { Durability } from './durability.js';
import type { VolatileSites } from './heap.js';
import { withVolatileSites } from './heap-survey.js';

const NO_PM = 'no PM was seen: ';

/** Whether a note is the recorder's own diagnosis. */
export function isNoPmNote(note: string): boolean {
  return note.startsWith(NO_PM);
}

/** If the trace that `durability` has followed to its end stores nothing to PM, one sentence with the cause. */
export function noPmCause({ notes, cut }: TraceInfo, durability: Durability): string | undefined {
  if (durability.storesToPm) return undefined;
  const volatile = durability.heap.nameVolatileLines();
  if (volatile) return `${NO_PM}the program flushes none of the heap objects that it stores to, from ${volatile}`;
  const recorded = notes.find(isNoPmNote);
  if (recorded) return recorded;
  if (cut) return `${NO_PM}the trace was cut before any store to it`;
  if (durability.flushesDram) {
    return `${NO_PM}the stores and flushes are of other memory; if that is the heap, record with --pm-heap`;
  }
  if (durability.storesToDram) return `${NO_PM}every store of the trace lies outside its PM regions`;
  return `${NO_PM}the trace has no store to it`;
}

/** `noPmCause` for a caller that follows no durability itself. It stops reading at the first store to PM. */
export async function findNoPm(trace: Trace, known?: VolatileSites): Promise<string | undefined> {
  const machine = await loadMachine();
  return withVolatileSites(trace, known, async (batches, volatileSites) => {
    const durability = new Durability(trace, machine, { stored() {}, durable() {} }, volatileSites);
    let events = 0;
    for await (const batch of batches({ values: false })) {
      for (let row = 0; row < batch.length; row++) {
        if (batch.kind[row] !== Kind.Load) durability.step(batch, row, events + row);
        if (durability.storesToPm) return undefined;
      }
      events += batch.length;
    }
    return noPmCause(trace.info, durability);
  });
}
