import { Kind } from '../../../trace/kinds.js';
import type { Rewriter } from '../rewriter.js';
import { type Burst, type BurstSpan, Bursts } from './bursts.js';
import type { RepairPlan } from './plan.js';

/** `if-needed` leaves it out where the program's own fence comes before the thread's next store. */
export type Fencing = 'always' | 'never' | 'if-needed';

/** The whole cache lines of the spans, each once. */
function linesOf(spans: readonly BurstSpan[], lineBytes: number): BurstSpan[] {
  const merged: BurstSpan[] = [];
  for (const { from, to } of spans.toSorted((a, b) => a.from - b.from)) {
    const lines = { from: Math.floor(from / lineBytes) * lineBytes, to: Math.ceil(to / lineBytes) * lineBytes };
    const last = merged.at(-1);
    if (last && lines.from <= last.to) last.to = Math.max(last.to, lines.to);
    else merged.push(lines);
  }
  return merged;
}

/** The edit that a plan makes. `onRun` hears of each time that the added code runs. */
export function insertion(plan: RepairPlan, fencing: Fencing, onRun?: (burst: Burst) => void): Bursts {
  const { points, group, isLost, flushKind } = plan;
  function onEnd(burst: Burst, out: Rewriter): void {
    const { lineBytes, flushAs } = out.durability.policy;
    onRun?.(burst);
    if (points.lacks === 'flush') {
      for (const { from, to } of linesOf(burst.spans, lineBytes)) out.add(flushKind, burst.site, from, to - from);
    }
    if (fencing === 'always') out.addFence(burst.site);
    else if (fencing === 'if-needed' && (flushAs ?? flushKind) !== Kind.Clflush) out.thread.owesFenceAt = burst.site;
  }
  return new Bursts({ points, group, isLost, onEnd });
}
