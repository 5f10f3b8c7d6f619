import { advisePlacement } from '../../analysis/advise/placement/advise-placement.js';
import type { ObjectCounts } from '../../analysis/count/counts.js';
import type { Machine } from '../../machine/schema.js';
import type { Trace } from '../../trace/trace.js';
import { readable } from '../format.js';
import type { Analyses } from '../model.js';

const MOST_OBJECTS_UNASKED = 6;
/** Each priced object takes up to two replays, and the rest of the curve takes these. */
const OTHER_REPLAYS = 6;
const MOST_NAMED = 5;

export interface CurveRequest {
  objects: readonly ObjectCounts[];
  /** In bytes. With it the curve is drawn whatever it costs. */
  dramBudget?: number;
  /** How many replays the curve may take without a budget. */
  replays: number;
}

/** With room for a whole pool, that would be the first move, and the curve would not show the objects in it. */
function belowEveryPool(objects: readonly ObjectCounts[]): number {
  const pools = new Set(objects.map(({ within }) => within));
  return objects.reduce(
    (least, { site, peakBytes }) => (pools.has(site) ? Math.min(least, Math.max(0, peakBytes - 1)) : least),
    Infinity,
  );
}

/** The curve of time against DRAM, where it was asked for, or is cheap and has more to it than one mapping. */
export async function placementOf(
  trace: Trace,
  machine: Machine,
  { objects, dramBudget, replays }: CurveRequest,
): Promise<Pick<Analyses, 'placement' | 'notes'>> {
  const isAsked = dramBudget !== undefined;
  if (machine.memoryMode.enabled) {
    return { notes: isAsked ? [`nothing is placed on ${machine.name}, where DRAM is a cache of PM`] : [] };
  }
  const affordable = Math.min(MOST_OBJECTS_UNASKED, Math.floor((replays - OTHER_REPLAYS) / 2));
  const hasChoice = objects.filter(({ memory }) => memory !== 'dram').length > 1;
  if (!isAsked && (affordable < 1 || !hasChoice)) return { notes: [] };
  const options = isAsked ? { dramBudget } : { dramBudget: belowEveryPool(objects), limit: affordable };
  const { placement, notes } = await advisePlacement(trace, machine, options);
  const named = (sites: string[]): string[] => [
    ...sites.slice(0, MOST_NAMED).map((site) => readable(site)),
    ...(sites.length > MOST_NAMED ? [`${sites.length - MOST_NAMED} more`] : []),
  ];
  return {
    placement: {
      ...placement,
      budgetBytes: dramBudget ?? null,
      objects: placement.objects.map((object) => ({ ...object, site: readable(object.site) })),
      flags: placement.flags.map((flag) => readable(flag, Infinity)),
      curve: placement.curve.map((point) => ({ ...point, added: named(point.added) })),
    },
    notes: isAsked ? notes : [],
  };
}
