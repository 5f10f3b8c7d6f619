import { addressAt } from '../../../trace/batch.js';
import { isStore } from '../../../trace/kind-names.js';
import { Flag, Kind } from '../../../trace/kinds.js';
import type { Trace } from '../../../trace/trace.js';
import type { AtomicCall, AtomicCalls } from './steps.js';

const WORD_BYTES = 8;
/** Only the stores of recent operations matter, so older ones are forgotten once this many are newer. */
const WORDS_REMEMBERED = 2 ** 20;

/** At event `at`, `step` read or replaced what an overlapping step had stored at event `storedAt`. */
export interface Dependence {
  step: AtomicCall;
  at: number;
  on: AtomicCall;
  storedAt: number;
}

interface Stored {
  step: AtomicCall;
  event: number;
}

/** Reads the trace again for what operations on different threads share. Ascending by `at`. */
export async function findDependences(trace: Trace, steps: AtomicCalls): Promise<Dependence[]> {
  const found: Dependence[] = [];
  /** A dependence that reaches no further into the other step than an earlier one adds nothing. */
  const furthest = new Map<AtomicCall, Map<AtomicCall, number>>();
  let [recent, older] = [new Map<number, Stored>(), new Map<number, Stored>()];
  let event = -1;
  for await (const batch of trace.batches({ values: false })) {
    for (let row = 0; row < batch.length; row++) {
      event++;
      const kind = batch.kind[row];
      if (kind !== Kind.Load && kind !== Kind.End && !isStore(kind)) continue;
      const step = batch.flags[row] & Flag.Dram ? undefined : steps.of(batch.thread[row], event);
      if (!step) continue;
      if (event === step.endAt) furthest.delete(step);
      const from = addressAt(batch, row);
      const stored = isStore(kind) ? { step, event } : undefined;
      const first = Math.floor(from / WORD_BYTES);
      for (let index = 0; kind !== Kind.End && index * WORD_BYTES < (from % WORD_BYTES) + batch.size[row]; index++) {
        const last = recent.get(first + index) ?? older.get(first + index);
        if (stored && recent.set(first + index, stored).size > WORDS_REMEMBERED) [recent, older] = [new Map(), recent];
        if (!last || last.step === step || last.step.endAt < step.beginAt) continue;
        const known = furthest.get(step) ?? new Map<AtomicCall, number>();
        if ((known.get(last.step) ?? -1) >= last.event) continue;
        furthest.set(step, known.set(last.step, last.event));
        found.push({ step, at: event, on: last.step, storedAt: last.event });
      }
    }
  }
  return found;
}
