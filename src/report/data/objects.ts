import type { ObjectCounts } from '../../analysis/count/counts.js';
import type { Run } from '../../replay/run.js';
import { sum } from '../../support/statistics.js';
import { readable } from '../format.js';
import { causesOf } from '../groups.js';
import type { TraceDigest } from '../model.js';
import type { ObjectCost, ObjectDigest } from '../object-model.js';

const MOST_OBJECTS = 200;
const NO_COST: ObjectCost = { ns: {}, readBytes: 0, writeBytes: 0 };

function digestObject({ site, kind, memory, allocations, peakBytes, totals }: ObjectCounts): ObjectDigest {
  const { load: loads, store, ntstore, rmw, flushes } = totals;
  const stores = store === null ? null : store + (ntstore ?? 0) + (rmw ?? 0);
  return { site: readable(site), kind, memory, allocations, peakBytes, loads, stores, flushes };
}

/** Ranks a trace's objects by the largest share that each has of any run's stalls. */
export class ObjectRanking {
  private readonly shares = new Map<string, number>();
  /** By run; nothing for one from before runs had objects. */
  private readonly costs: (Map<string, ObjectCost> | undefined)[] = [];

  constructor(private readonly objects: readonly ObjectCounts[]) {}

  addRun({ objects, stallNs: whole }: Run): void {
    const wholeNs = sum(Object.values(whole)) || 1;
    const costs = objects?.map(({ site, stallNs, media }): [string, ObjectCost] => {
      const ns: ObjectCost['ns'] = {};
      for (const cause of causesOf({ ...stallNs, lookahead: 0 })) ns[cause.group] = (ns[cause.group] ?? 0) + cause.ns;
      this.shares.set(site, Math.max(this.shares.get(site) ?? 0, sum(Object.values(ns)) / wholeNs));
      return [site, { ns, ...media }];
    });
    this.costs.push(costs && new Map(costs));
  }

  result(): Pick<TraceDigest, 'objects' | 'objectCount'> & { costsByRun: (ObjectCost[] | undefined)[] } {
    const shareOf = ({ site }: ObjectCounts): number => this.shares.get(site) ?? 0;
    const shown = this.objects.toSorted((a, b) => shareOf(b) - shareOf(a)).slice(0, MOST_OBJECTS);
    return {
      objectCount: this.objects.length,
      objects: shown.map(digestObject),
      costsByRun: this.costs.map((costs) => costs && shown.map(({ site }) => costs.get(site) ?? NO_COST)),
    };
  }
}
