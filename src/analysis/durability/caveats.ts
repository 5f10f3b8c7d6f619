import type { Feature, TraceInfo } from '../../trace/trace.js';

const CAVEATS: Partial<Record<Feature, string>> = {
  ntstores:
    'non-temporal stores were not recorded as such, so each seems to need a flush, and no fence is known to be idle',
  atomics: 'locked instructions were not recorded, so a flush that one completed seems unfenced',
  'flush-kinds': 'the kinds of flushes were not recorded, so each counts as a clwb',
  threads: "threads were not recorded, so any thread's fence seems to complete every flush",
  sizes: 'the sizes of stores were not recorded, so numbers of bytes are guesses',
};

/** How what a trace could not record bends a verdict on durability. */
export function caveatsOf({ unrecorded }: TraceInfo): string[] {
  return unrecorded.flatMap((feature) => CAVEATS[feature] ?? []);
}

/** A fence that seems idle may be waiting for a non-temporal store that the trace does not show. */
export function seesIdleFences({ unrecorded }: TraceInfo): boolean {
  return !unrecorded.includes('ntstores');
}
