import { countAndReplay } from '../analysis/count/with-replay.js';
import type { Totals } from '../analysis/count.js';
import type { Machine } from '../machine/schema.js';
import { CAUSE_NAMES, type StallNs } from '../replay/causes.js';
import { sum } from '../support/statistics.js';
import { baseName, type Frame, parseSite } from '../trace/frames.js';
import { shownName } from '../trace/function-names.js';
import type { Trace } from '../trace/trace.js';

/** What a profile counts beside time, and the counts that make up each. */
const PARTS = {
  flushes: ['flushes'],
  fences: ['fences'],
  stores: ['store', 'ntstore', 'rmw'],
  loads: ['load'],
} as const;

export type Counted = keyof typeof PARTS;

export type NamedFrame = Frame & { function: string };

export interface StackCost {
  /** Outermost first, and never empty. */
  frames: NamedFrame[];
  stallNs: StallNs;
  counts: Partial<Record<Counted, number>>;
}

/** One replay's time and events, by call stack. */
export interface StackCosts {
  title: string;
  /** What the trace holds any of. A column of zeros would pass for "none" where it may mean "not recorded". */
  counted: Counted[];
  stacks: StackCost[];
  events: number;
  warnings: string[];
}

/** The replay knows how long instructions ran, but not where, so that time stands apart under this name. */
const INSTRUCTIONS = '(running instructions)';
const NO_STACK = '(no call stack)';

function countOf(totals: Partial<Totals>, counted: Counted): number {
  return sum(PARTS[counted].map((part) => totals[part] ?? 0));
}

function named(frame: Frame): NamedFrame {
  const { function: name, file, object } = frame;
  return { ...frame, function: name ? shownName(name) : `(in ${baseName(file ?? object ?? 'unknown code')})` };
}

export async function stackCosts(trace: Trace, machine: Machine): Promise<StackCosts> {
  const { counts, runs } = await countAndReplay(trace, [machine]);
  const [{ detail, stallNs, events, warnings }] = runs;
  const counted = (Object.keys(PARTS) as Counted[]).filter((name) => countOf(counts.totals, name) > 0);
  const costs = new Map<string, StackCost>();
  const costOf = (stack: string): StackCost => {
    const key = stack || NO_STACK;
    if (!costs.has(key)) costs.set(key, { frames: parseSite(key).map(named).reverse(), stallNs: {}, counts: {} });
    return costs.get(key) as StackCost;
  };
  for (const { stack, totals } of counts.stacks) {
    const cost = costOf(stack).counts;
    for (const name of counted) cost[name] = (cost[name] ?? 0) + countOf(totals, name);
  }
  // A thread that idles beyond the replay's window costs the program nothing.
  const causes = CAUSE_NAMES.filter((cause) => cause !== 'lookahead');
  for (const cause of causes) {
    let unplacedNs = stallNs[cause] ?? 0;
    for (const site of detail.sites) {
      const ns = site.stallNs[cause];
      if (!ns) continue;
      const cost = costOf(site.site).stallNs;
      cost[cause] = (cost[cause] ?? 0) + ns;
      unplacedNs -= ns;
    }
    if (unplacedNs >= 1) costOf(INSTRUCTIONS).stallNs[cause] = unplacedNs;
  }
  return { title: `${trace.name} on ${machine.name}`, counted, stacks: [...costs.values()], events, warnings };
}
