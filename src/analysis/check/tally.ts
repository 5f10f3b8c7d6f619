import type { ObjectMap } from '../../trace/objects/object-map.js';
import { HEAP_NAME } from '../../trace/regions.js';
import { siteLine } from '../../trace/site-line.js';
import type { Trace } from '../../trace/trace.js';
import type { Durability } from '../durability/durability.js';
import { IN_DRAM, NOWHERE, Occurrence } from './occurrence.js';
import type { RuleName } from './rules.js';
import type { Location, Suppressor } from './suppressions.js';

/** The occurrences of one rule from one call stack. */
export class StackOccurrences {
  bytes = 0;
  first: Occurrence | undefined;
  /** Of `first`, taken at once, since a heap object may not last. */
  location: Location | undefined;
  hid = false;
  ordered = 0;
  lastEvent = -1;
  /** Of the unordered occurrences. The first `distinct` of them are sorted, and differ. */
  private readonly events: number[] = [];
  private distinct = 0;

  constructor(
    readonly site: number,
    readonly suppressors: readonly Suppressor[],
  ) {}

  addUnordered(event: number): void {
    this.events.push(event);
  }

  count(): number {
    if (this.distinct < this.events.length) {
      const sorted = Float64Array.from(this.events).sort();
      this.distinct = 0;
      for (const [index, event] of sorted.entries())
        if (event !== sorted[index - 1]) this.events[this.distinct++] = event;
      this.events.length = this.distinct;
    }
    return this.ordered + this.distinct;
  }
}

/** The occurrences of one rule, grouped by call stack. */
export class RuleTally {
  readonly groups = new Map<number, StackOccurrences>();
  private last: StackOccurrences | undefined;
  /** One flush of a range can write many lines and blocks. */
  private readonly countsLines: boolean;

  constructor(
    readonly rule: RuleName,
    private readonly trace: Trace,
    private readonly durability: Durability,
    private readonly objects: ObjectMap,
    private readonly suppressors: readonly Suppressor[],
    private readonly suppressorsBySite: Map<number, Suppressor[]> = new Map(),
  ) {
    this.countsLines = rule === 'repeated-persist' || rule === 'partial-block';
  }

  /** An empty tally of the same rule, for occurrences that may yet turn out harmless. */
  draft(): RuleTally {
    return new RuleTally(
      this.rule,
      this.trace,
      this.durability,
      this.objects,
      this.suppressors,
      this.suppressorsBySite,
    );
  }

  /**
   * Returns false if it was suppressed. Successive occurrences from one event count once; with `unordered`, so do
   * any others, which takes memory for each.
   */
  add(occurrence: Occurrence, unordered = false): boolean {
    const group = this.groupOf(occurrence.site);
    if (group.suppressors.length > 0 && this.hides(group, occurrence)) return false;
    const { first } = group;
    if (unordered) group.addUnordered(occurrence.event);
    else if (occurrence.event !== group.lastEvent || this.countsLines) group.ordered++;
    group.lastEvent = occurrence.event;
    group.bytes += occurrence.bytes;
    if (!first || occurrence.precedes(first)) {
      group.first = (first ?? new Occurrence()).copy(occurrence);
      group.location = this.locate(occurrence);
      if (group.location) group.location.object = this.objects.locate(Number(group.location.address));
    }
    return true;
  }

  /** Takes over what another tally holds. */
  absorb(other: RuleTally): void {
    for (const theirs of other.groups.values()) this.absorbGroup(theirs);
  }

  absorbGroup(theirs: StackOccurrences): void {
    const ours = this.groupOf(theirs.site);
    ours.ordered += theirs.count();
    ours.bytes += theirs.bytes;
    ours.hid ||= theirs.hid;
    if (!theirs.first || (ours.first && !theirs.first.precedes(ours.first))) return;
    ours.first = theirs.first;
    ours.location = theirs.location;
  }

  private groupOf(site: number): StackOccurrences {
    if (this.last?.site !== site) this.last = this.groups.get(site) ?? this.open(site);
    return this.last as StackOccurrences;
  }

  private open(site: number): StackOccurrences {
    const suppressors =
      this.suppressorsBySite.get(site) ??
      this.suppressors.filter((suppressor) => suppressor.matchesSite(this.rule, this.trace.sites.get(site)));
    this.suppressorsBySite.set(site, suppressors);
    const group = new StackOccurrences(site, suppressors);
    this.groups.set(site, group);
    return group;
  }

  private hides(group: StackOccurrences, occurrence: Occurrence): boolean {
    for (const suppressor of group.suppressors) {
      if (suppressor.isLocal) {
        const location = this.locate(occurrence);
        if (!location || !suppressor.covers(location, this.countsLines ? 1 : occurrence.bytes)) continue;
      }
      suppressor.used = group.hid = true;
      return true;
    }
    return false;
  }

  private locate({ mapping, place, high }: Occurrence): Location | undefined {
    if (mapping === NOWHERE) return undefined;
    if (mapping === IN_DRAM) return { address: (BigInt(high) << 32n) | BigInt(place) };
    const { places, heap } = this.durability;
    const { name, skew } = places.mappings[mapping].file;
    const address = places.addressOf(mapping, place);
    if (name && name !== HEAP_NAME) return { address, pool: name, offset: places.positionOf(place) - skew };
    if (!heap.objects.find(Number(address))) return { address };
    const { site, start } = heap.objects;
    const pool = `object from ${siteLine(this.trace, site)}`;
    return { address, pool, offset: address - BigInt(start) };
  }
}
