import type { Thread } from '../kit/index.js';
import type { Coroutine, Interleaving } from './leaf.js';

/** Suspending a coroutine and resuming the next. */
const SWITCH_INSTRUCTIONS = 20;

/**
 * Resumes the coroutines in turn, `rounds` times, with one fence for a round in which any asks for it.
 * Operations cannot overlap on a thread, so the work is cut into as many equal slices, each named `operation`.
 */
export function interleave(
  t: Thread,
  operation: string,
  coroutines: Coroutine[],
  rounds: number,
  { fence }: Interleaving,
): void {
  const size = coroutines.length;
  let wantsFence = false;
  for (let turn = 0; turn < size * rounds; turn++) {
    if (turn % rounds === 0) t.begin(operation);
    if (rounds > 1) t.compute(SWITCH_INSTRUCTIONS);
    if (coroutines[turn % size].next().value === 'fence') wantsFence = true;
    if (wantsFence && (turn + 1) % size === 0) {
      fence(t);
      wantsFence = false;
    }
    if ((turn + 1) % rounds === 0) t.end();
  }
}
