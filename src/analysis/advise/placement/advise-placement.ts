import type { Machine } from '../../../machine/schema.js';
import { upToDate } from '../../../replay/replay.js';
import type { Run } from '../../../replay/run.js';
import { InputError } from '../../../support/errors.js';
import { byteUnit, inUnit } from '../../../support/numbers.js';
import { noAllocations } from '../../../trace/objects/object-map.js';
import type { Trace } from '../../../trace/trace.js';
import { bestShare, beyondLimit, DEFAULT_LIMIT, NOTICEABLE_SHARE, savingOf } from '../pricing.js';
import type { Advice, CurvePoint, PlacementAdvice } from '../result.js';
import { bestWithin } from './knapsack.js';
import { type Movable, movablesOf } from './movables.js';
import { measureStart, sitesOf, Trials } from './trials.js';

/** Past the advised placement, the curve adds so many objects one at a time, and then all the rest. */
const POINTS_BEYOND = 3;

export interface PlacementOptions {
  /** In bytes. */
  dramBudget: number;
  /** How many objects to price. */
  limit?: number;
  onProgress?(replays: number, total: number): void;
}

export interface PlacementVerdict {
  placement: PlacementAdvice;
  /** A `move-to-dram` for each chosen object. */
  moves: Advice[];
  /** How many objects were replayed alone. */
  priced: number;
  notes: string[];
}

type Priced = Movable & ReturnType<typeof savingOf>;

function dramOf({ placement }: Run): number {
  return placement?.dramBytes ?? 0;
}

/** The most saving for each byte comes first. */
function byYield<T extends Movable>(objects: readonly T[], gainOf: (object: T) => number): T[] {
  const yieldOf = (object: T): number => gainOf(object) / (object.bytes || 1);
  return objects.toSorted((a, b) => yieldOf(b) - yieldOf(a));
}

function isAmong(objects: readonly Movable[], site: string | null): boolean {
  return objects.some((object) => object.site === site);
}

/** Ever larger sets: the chosen objects one by one, then the best of the others, then all. */
function setsOfCurve(chosen: readonly Movable[], promising: readonly Movable[], all: readonly Movable[]): Movable[][] {
  const order = [...chosen];
  for (const object of byYield(promising, ({ stallNs }) => stallNs)) {
    const isNew = !isAmong(order, object.site) && !isAmong(order, object.within);
    if (isNew && order.length < chosen.length + POINTS_BEYOND) order.push(object);
  }
  const rest = all.filter(({ site, within }) => !isAmong(order, site) && !isAmong(order, within));
  const steps = Array.from({ length: order.length + 1 }, (_, count) => order.slice(0, count));
  return rest.length > 0 ? [...steps, [...order, ...rest]] : steps;
}

/** Savings need not add up, so the replays decide how many of the chosen objects are worth moving. */
function bestCount(runs: readonly Run[], budgetBytes: number): number {
  let best = 0;
  for (const [count, run] of runs.entries()) {
    if (dramOf(run) <= budgetBytes && run.timeNs < runs[best].timeNs) best = count;
  }
  return best;
}

function moveOf({ site, allocations, bytes, stallNs: _, within: __, ...priced }: Priced): Advice {
  const description = `move ${inUnit(bytes, byteUnit(bytes))} to DRAM`;
  return { change: 'move-to-dram', description, site, count: allocations, ...priced };
}

/** Chooses the objects that save the most time in a budget of DRAM: each is replayed alone, and then the choice. */
export async function advisePlacement(
  trace: Trace,
  given: Machine,
  options: PlacementOptions,
): Promise<PlacementVerdict> {
  const { dramBudget: budgetBytes, limit = DEFAULT_LIMIT, onProgress } = options;
  if (!(budgetBytes >= 0)) throw new InputError(`a DRAM budget is a number of bytes, not ${budgetBytes}`);
  const machine = await upToDate(given);
  const start = await measureStart(trace, machine);
  if (start.objects.length === 0) throw new InputError(`nothing can move to DRAM: ${noAllocations(trace.name)}`);

  const all = movablesOf(start.objects, start.run, machine);
  const promising = all.filter(({ stallNs }) => stallNs > NOTICEABLE_SHARE * start.run.timeNs);
  const room = budgetBytes - dramOf(start.run);
  const fitting = promising.filter(({ bytes }) => bytes <= room);
  const candidates = fitting.slice(0, limit);
  const mostReplays = 2 * candidates.length + POINTS_BEYOND + 2;
  const trials = new Trials(trace, machine, start, (replays) => onProgress?.(replays, mostReplays));
  const alone = await trials.of(candidates.map((object) => [object]));
  const priced = candidates.map((object, at): Priced => ({ ...object, ...savingOf(start.run, alone[at]) }));

  const packed = bestWithin(
    priced.filter((object) => bestShare(object) >= NOTICEABLE_SHARE),
    room,
  );
  const ranked = byYield(
    packed.filter(({ within }) => !isAmong(packed, within)),
    ({ savedNs }) => savedNs,
  );
  const sets = setsOfCurve(ranked, promising, all);
  const runs = await trials.of(sets);
  const count = bestCount(runs.slice(0, ranked.length + 1), budgetBytes);
  const chosen = ranked.slice(0, count);
  const curve = runs.map((run, at): CurvePoint => {
    const added = sitesOf(sets[at].slice(sets[at - 1]?.length));
    return { dramBytes: dramOf(run), timeNs: run.timeNs, added, chosen: at === count };
  });
  return {
    placement: {
      budgetBytes,
      dramBytes: curve[count].dramBytes,
      timeNs: curve[count].timeNs,
      objects: chosen.map(({ site, bytes, savedNs, durability }) => ({ site, bytes, savedNs, durability })),
      flags: sitesOf(chosen).map((site) => `${site}=dram`),
      curve,
    },
    moves: chosen.map(moveOf),
    priced: priced.length,
    notes: [
      ...(start.objects.every(({ kind }) => kind === 'mapping') ? [noAllocations(trace.name)] : []),
      ...beyondLimit(fitting.length, limit, `${limit} costliest`, 'objects'),
    ],
  };
}
