import type { Machine } from '../../../machine/schema.js';
import { totalNs } from '../../../replay/causes.js';
import type { Run } from '../../../replay/run.js';
import { groupBy } from '../../../support/group-by.js';
import { sum } from '../../../support/statistics.js';
import { SitePattern } from '../../../trace/objects/site-pattern.js';
import type { ObjectCounts } from '../../count.js';
import type { Advice } from '../result.js';

/** An object that could move to DRAM. A mapping takes the objects in it along, and its figures include theirs. */
export interface Movable extends Pick<Advice, 'durability' | 'caveat'> {
  site: string;
  within: string | null;
  allocations: number;
  bytes: number;
  /** What it waits for beyond the caches, which is a first guess at what a move can save. */
  stallNs: number;
}

const FLUSHED = 'the program flushes this object, so moving it changes durability: in DRAM a crash loses it';
const IN_FILE = 'this object is in a mapped file; in DRAM it no longer outlasts the program';

function durabilityOf(parts: readonly ObjectCounts[]): Pick<Advice, 'durability' | 'caveat'> {
  if (parts.some(({ totals }) => totals.flushes || totals.ntstore || totals.msync)) {
    return { durability: 'changed', caveat: FLUSHED };
  }
  if (parts[0].kind === 'heap') return { durability: 'unchanged', caveat: null };
  return { durability: 'unknown', caveat: IN_FILE };
}

/** The objects in PM that the machine does not place by site, the costliest first. */
export function movablesOf(objects: readonly ObjectCounts[], run: Run, { placement }: Machine): Movable[] {
  const patterns = Object.keys(placement.sites).map((site) => new SitePattern(site));
  const placed = objects.filter(({ site, stack }) => patterns.some((pattern) => pattern.matches(site, stack)));
  const isPlaced = new Set<string | null>(placed.map(({ site }) => site));
  const free = objects.filter(
    ({ site, within, memory }) => memory !== 'dram' && !isPlaced.has(site) && !isPlaced.has(within),
  );
  const stalls = new Map(run.objects?.map(({ site, stallNs }) => [site, totalNs(stallNs) - (stallNs.cache ?? 0)]));
  const contents = groupBy(free, ({ within }) => within);
  const movables = free.map((object): Movable => {
    const { site, within, allocations, peakBytes: bytes } = object;
    const parts = [object, ...(contents.get(site) ?? [])];
    const stallNs = sum(parts.map((part) => stalls.get(part.site) ?? 0));
    return { site, within, allocations, bytes, stallNs, ...durabilityOf(parts) };
  });
  return movables.sort((a, b) => b.stallNs - a.stallNs);
}
