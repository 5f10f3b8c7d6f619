import type { ObjectTracker } from '../trace/objects/tracker.js';
import { stallsOf, totalNs } from './causes.js';
import { Cause, Slot } from './codes.js';
import type { ObjectResult } from './run.js';

/** An event waits for these whatever data it touches. */
const NOT_FOR_DATA = [Cause.Chain, Cause.Branch, Cause.HyperThread, Cause.Wait, Cause.Lookahead];

type Accounts = [number, Float64Array][];

function sumAccounts(accounts: Accounts, groupOf: (pair: number) => number): Map<number, Float64Array> {
  const sums = new Map<number, Float64Array>();
  for (const [pair, account] of accounts) {
    const sum = sums.get(groupOf(pair)) ?? new Float64Array(Slot.Count);
    for (let slot = 0; slot < Slot.Count; slot++) sum[slot] += account[slot];
    sums.set(groupOf(pair), sum);
  }
  return sums;
}

/** Sums an engine's accounts of a tracker's pairs by site, and by object. */
export function splitPairs(
  paired: Accounts,
  { map, pairs }: ObjectTracker,
): { sites: Accounts; objects: ObjectResult[] } {
  const byObject = sumAccounts(paired, (pair) => map.origins[pairs.originOf(pair)].object);
  const objects = map.objects.map(({ site }, object): ObjectResult => {
    const account = byObject.get(object) ?? new Float64Array(Slot.Count);
    for (const cause of NOT_FOR_DATA) account[cause] = 0;
    const media = { readBytes: account[Slot.MediaRead], writeBytes: account[Slot.MediaWrite] };
    return { site, stallNs: stallsOf(account), media };
  });
  return {
    sites: [...sumAccounts(paired, (pair) => pairs.siteOf(pair))],
    objects: objects.sort((a, b) => totalNs(b.stallNs) - totalNs(a.stallNs)),
  };
}
